// These connections have no Prisma, so that a work thread can use them and stay small.

import { Socket } from 'node:net';
import { finished, pipeline } from 'node:stream/promises';
import pg from 'pg';
import { parse, toClientConfig } from 'pg-connection-string';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import type { ArchiveSettings } from '../../archive/object-store.js';

export const CONNECT_TIMEOUT_MS = 5000;
/** A connection that carries nothing for this long is taken for lost: a network can drop one without closing it. */
export const SILENCE_MS = 15_000;
/** An idle connection is closed sooner than that, so only one that is in use can fall silent. */
const IDLE_MS = 12_000;

/** Where an installation's tables are. It is plain data, so that it can go to a thread. */
export interface DatabaseAddress {
  readonly url: string;
  readonly schema: string;
  /** Whether a new session finds the tables without being told the schema. */
  readonly isOnSearchPath: boolean;
  /** This address is for work that needs a session of its own, which a pooler in transaction mode does not give. */
  readonly directUrl: string;
  readonly connectionsPerThread: number;
  /** Where the bulk of archived runs is. */
  readonly archive: ArchiveSettings | undefined;
}

const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, BigInt);

/** Nothing is set in the start-up message, which a pooler may refuse and the address may replace. */
export function connectionSettings(url: string): pg.ClientConfig {
  return {
    application_name: 'svaa',
    // The modes mean what they do in psql: `require` encrypts, and only `verify-full` checks the server's name.
    ...toClientConfig(parse(url, { useLibpqCompat: !/uselibpqcompat|sslmode=no-verify/.test(url) })),
    types,
    keepAlive: true,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
  };
}

/** Prisma reads and writes instants as UTC text. A pooler carries these two settings from one transaction to the next. */
export const SESSION_SETTINGS = `SET TimeZone = 'UTC'; SET DateStyle = 'ISO, YMD'`;

/** What each transaction states for itself, since the server's defaults are the operator's. */
export function transactionSettings({ schema }: DatabaseAddress): string {
  // A frozen process must not keep its locks, or it would hold up the worker that takes over its job.
  return `SET LOCAL search_path = ${pg.escapeIdentifier(schema)}; SET LOCAL TimeZone = 'UTC'; SET LOCAL jit = off;
    SET LOCAL idle_in_transaction_session_timeout = ${SILENCE_MS}`;
}

/** A lost connection also fails whatever uses it, and is reported there. Without a listener, it would end the process. */
const ignoreError = (): void => {};

/** This client drops an error that has no listener. BullMQ takes every listener off a connection before closing it. */
export class QuietClient extends pg.Client {
  override emit(event: string | symbol, ...args: unknown[]): boolean {
    return (event !== 'error' || this.listenerCount(event) > 0) && super.emit(event, ...args);
  }
}

/** Closes the connection once it has carried nothing for `ms`; 0 is never. */
export function allowSilence(client: pg.ClientBase, ms: number): void {
  const socket = client instanceof pg.Client ? client.connection.stream : undefined;
  if (!(socket instanceof Socket)) return;
  socket.removeAllListeners('timeout').setTimeout(ms);
  socket.on('timeout', () => socket.destroy(new Error(`Connection terminated after ${ms / 1000} seconds of silence`)));
}

const ownSessions = new WeakSet<pg.ClientBase>();

/** This is false through a pooler, where a prepared statement may be left in another client's session. */
export const hasOwnSession = (client: pg.ClientBase): boolean => ownSessions.has(client);

/** Postgres itself gives a client the number of its session. A pooler makes one up. */
export async function sessionOf(client: pg.ClientBase): Promise<{ pid: unknown; isOwn: boolean }> {
  const pid = (await client.query('SELECT pg_backend_pid() AS pid')).rows[0]?.pid;
  return { pid, isOwn: pid === Reflect.get(client, 'processID') };
}

export function connectionPool(
  url: string,
  settings: pg.PoolConfig,
  session = SESSION_SETTINGS,
  silenceMs = SILENCE_MS,
): pg.Pool {
  const pool = new pg.Pool({
    ...connectionSettings(url),
    Client: QuietClient,
    idleTimeoutMillis: IDLE_MS,
    async onConnect(client) {
      allowSilence(client, silenceMs);
      await client.query(session);
      if ((await sessionOf(client)).isOwn) ownSessions.add(client);
    },
    ...settings,
  });
  return pool.on('error', ignoreError);
}

/** Gives `use` a connection of its own, for as long as it runs. */
export async function connected<Result>(
  url: string,
  use: (client: pg.Client) => Promise<Result>,
  settings: pg.ClientConfig = {},
): Promise<Result> {
  const client = new QuietClient({ ...connectionSettings(url), query_timeout: SILENCE_MS, ...settings });
  try {
    await client.connect();
    return await use(client);
  } finally {
    void client.end();
  }
}

/** A COPY stream does not always hear that its connection has gone. */
async function unlessLost<Result>(client: pg.ClientBase, work: Promise<Result>): Promise<Result> {
  let onLost = ignoreError;
  const lost = new Promise<never>((_, reject) => {
    onLost = () => reject(new Error('Connection terminated unexpectedly'));
  });
  client.once('end', onLost);
  return Promise.race([work, lost]).finally(() => client.off('end', onLost));
}

/** Connections for work that needs no Prisma. */
export class Connections {
  constructor(
    readonly address: DatabaseAddress,
    readonly pool: pg.Pool,
  ) {}

  async #withClient<Result>(work: (client: pg.ClientBase) => Promise<Result>): Promise<Result> {
    const client = await this.pool.connect();
    try {
      const result = await work(client);
      client.release();
      return result;
    } catch (error) {
      // Closing the connection rolls back whatever state it was left in.
      client.release(true);
      throw error;
    }
  }

  plainTransaction<Result>(
    work: (client: pg.ClientBase) => Promise<Result>,
    isolation: 'READ COMMITTED' | 'REPEATABLE READ' = 'READ COMMITTED',
  ): Promise<Result> {
    return this.#withClient(async (client) => {
      await client.query(`BEGIN ISOLATION LEVEL ${isolation}; ${transactionSettings(this.address)}`);
      const result = await work(client);
      await client.query('COMMIT');
      return result;
    });
  }

  /** This runs one statement that only reads, and so needs nothing of its session but the schema. */
  protected reading<Result>(work: (client: pg.ClientBase) => Promise<Result>): Promise<Result> {
    return this.address.isOnSearchPath ? this.#withClient(work) : this.plainTransaction(work);
  }

  copyOut(query: string): Promise<Buffer> {
    return this.reading((client) => copyOut(client, query));
  }
}

export function copyIn(client: pg.ClientBase, table: string, chunks: Iterable<Uint8Array>): Promise<void> {
  return unlessLost(client, pipeline(chunks, client.query(copyFrom(`COPY ${table} FROM STDIN (FORMAT binary)`))));
}

/** COPY takes no parameters, so whoever builds the query escapes its values. */
export async function copyOut(client: pg.ClientBase, query: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  const stream = client.query(copyTo(`COPY (${query}) TO STDOUT (FORMAT binary)`));
  await unlessLost(client, finished(stream.on('data', (chunk) => chunks.push(chunk))));
  return Buffer.concat(chunks);
}

/** A statement that removes a run's bulk may be silent for minutes on a slow server. */
export async function withLongSilence<Result>(client: pg.ClientBase, work: () => Promise<Result>): Promise<Result> {
  allowSilence(client, 40 * SILENCE_MS);
  return work().finally(() => allowSilence(client, SILENCE_MS));
}
