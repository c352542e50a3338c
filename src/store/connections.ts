// Plain connections, with no Prisma, so that a work thread can use them and stay small.
import { finished, pipeline } from 'node:stream/promises';
import pg from 'pg';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';

export const CONNECT_TIMEOUT_MS = 5000;
export const QUERY_TIMEOUT_MS = 60_000;
/** A frozen process must not keep its locks, or it would hold up the worker that takes over its job. */
const IDLE_IN_TRANSACTION_MS = 15_000;

const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, BigInt);

export function connectionSettings(connectionString: string): pg.ClientConfig {
  return {
    connectionString,
    types,
    application_name: 'svaa',
    options: '-c TimeZone=UTC -c DateStyle=ISO -c jit=off',
    keepAlive: true,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    query_timeout: QUERY_TIMEOUT_MS,
    idle_in_transaction_session_timeout: IDLE_IN_TRANSACTION_MS,
  };
}

/** A lost connection also fails whatever uses it, and is reported there. Unheard, it would end the process. */
const leaveToTheQuery = (): void => {};

/** BullMQ takes every listener off a connection before closing it, so a listener would not do. */
export class QuietClient extends pg.Client {
  override emit(event: string | symbol, ...args: unknown[]): boolean {
    return (event !== 'error' || this.listenerCount(event) > 0) && super.emit(event, ...args);
  }
}

export function connectionPool(url: string, settings: pg.PoolConfig): pg.Pool {
  const pool = new pg.Pool({ ...connectionSettings(url), Client: QuietClient, idleTimeoutMillis: 60_000, ...settings });
  return pool.on('error', leaveToTheQuery);
}

export async function withClient<Result>(
  pool: pg.Pool,
  work: (client: pg.PoolClient) => Promise<Result>,
): Promise<Result> {
  const client = await pool.connect();
  let onLost = leaveToTheQuery;
  try {
    // A COPY stream does not always hear that its connection has gone.
    const lost = new Promise<never>((_, reject) => {
      onLost = () => reject(new Error('Connection terminated unexpectedly'));
    });
    client.once('end', onLost);
    const result = await Promise.race([work(client), lost]);
    client.release();
    return result;
  } catch (error) {
    // Closing the connection rolls back whatever state it was left in.
    client.release(true);
    throw error;
  } finally {
    client.off('end', onLost);
  }
}

export function copyIn(client: pg.ClientBase, table: string, chunks: Iterable<Uint8Array>): Promise<void> {
  return pipeline(chunks, client.query(copyFrom(`COPY ${table} FROM STDIN (FORMAT binary)`)));
}

/** COPY takes no parameters, so whoever builds the query escapes its values. */
export function copyOut(client: pg.ClientBase, query: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  const stream = client.query(copyTo(`COPY (${query}) TO STDOUT (FORMAT binary)`));
  return finished(stream.on('data', (chunk) => chunks.push(chunk))).then(() => Buffer.concat(chunks));
}
