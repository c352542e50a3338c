import { pipeline } from 'node:stream/promises';
import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import { Prisma, PrismaClient } from './prisma/client.js';

export type Sql = Prisma.Sql;
export const { sql, join, raw, empty } = Prisma;

const CONNECTIONS = 10;
const CONNECT_TIMEOUT_MS = 5000;
const QUERY_TIMEOUT_MS = 60_000;
/** A frozen process must not keep its locks, or it would hold up the worker that takes over its job. */
const IDLE_IN_TRANSACTION_MS = 15_000;

/** Runs SQL whose values are sent apart from its text. */
export interface Queryable {
  rows<Row extends pg.QueryResultRow>(query: Sql): Promise<Row[]>;
}

/** The database, or a transaction in it. */
export interface Session extends Queryable {
  readonly prisma: Prisma.TransactionClient;
}

/** A transaction that can COPY, which Prisma's cannot. */
export interface BulkTransaction extends Queryable {
  copyIn(table: string, chunks: Iterable<Uint8Array>): Promise<void>;
  /** Runs several statements that have no values. */
  script(text: string): Promise<void>;
}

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

export class Database implements Session {
  readonly prisma: PrismaClient;
  readonly #pool: pg.Pool;

  constructor(readonly url: string) {
    this.#pool = connectionPool(url, { max: CONNECTIONS });
    this.prisma = new PrismaClient({ adapter: new PrismaPg(this.#pool), errorFormat: 'minimal' });
  }

  /** A query with a name is parsed only once by each connection. Its text must never vary. */
  async rows<Row extends pg.QueryResultRow>({ text, values }: Sql, name?: string): Promise<Row[]> {
    return (await this.#pool.query<Row>({ text, values, name })).rows;
  }

  transaction<Result>(work: (tx: Session) => Promise<Result>, isolationLevel?: 'RepeatableRead'): Promise<Result> {
    return this.prisma.$transaction(
      (prisma) => work({ prisma, rows: <Row>(query: Sql) => prisma.$queryRaw<Row[]>(query) }),
      { maxWait: CONNECT_TIMEOUT_MS, timeout: 2 * QUERY_TIMEOUT_MS, isolationLevel },
    );
  }

  bulkTransaction<Result>(work: (tx: BulkTransaction) => Promise<Result>): Promise<Result> {
    return this.#withClient(async (client) => {
      await client.query('BEGIN');
      const result = await work({
        rows: async <Row extends pg.QueryResultRow>({ text, values }: Sql) =>
          (await client.query<Row>(text, values)).rows,
        copyIn: (table, chunks) => pipeline(chunks, client.query(copyFrom(`COPY ${table} FROM STDIN (FORMAT binary)`))),
        script: async (text) => void (await client.query(text)),
      });
      await client.query('COMMIT');
      return result;
    });
  }

  /** COPY takes no parameters, so whoever builds the query escapes its values. */
  copyOut(query: string): Promise<Uint8Array<ArrayBuffer>> {
    return this.#withClient(async (client) => {
      const chunks: Buffer[] = [];
      for await (const chunk of client.query(copyTo(`COPY (${query}) TO STDOUT (FORMAT binary)`))) chunks.push(chunk);
      // In memory of its own, so that it can be handed to a thread.
      const bytes = Buffer.allocUnsafeSlow(chunks.reduce((size, chunk) => size + chunk.length, 0));
      chunks.reduce((at, chunk) => at + chunk.copy(bytes, at), 0);
      return bytes;
    });
  }

  async #withClient<Result>(work: (client: pg.PoolClient) => Promise<Result>): Promise<Result> {
    const client = await this.#pool.connect();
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

  async close(): Promise<void> {
    await this.prisma.$disconnect();
    await this.#pool.end();
  }
}

/** Inserts many rows in one statement. Their keys are the table's columns; decimals are strings. */
export async function insertRows(tx: Queryable, table: string, rows: readonly object[]): Promise<void> {
  if (!rows[0]) return;
  const columns = raw(Object.keys(rows[0]).join(', '));
  await tx.rows(sql`INSERT INTO ${raw(table)} (${columns}) SELECT ${columns} FROM ${rowsOf(table, rows)}`);
}

export const rowsOf = (table: string, rows: readonly object[]): Sql =>
  sql`json_populate_recordset(NULL::${raw(table)}, ${JSON.stringify(rows)}::json)`;
