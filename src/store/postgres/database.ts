import type pg from 'pg';
import { getOrAdd } from '../../support/collections.js';
import { Prisma, PrismaClient } from '../prisma/client.js';
import {
  CONNECT_TIMEOUT_MS,
  Connections,
  connectionPool,
  type DatabaseAddress,
  hasOwnSession,
  transactionSettings,
} from './connections.js';
import { OneQueryAtATimeAdapter, TransactionConnections } from './prisma-internals.js';

export type Sql = Prisma.Sql;
export const { sql, join, raw } = Prisma;

const LONGEST_TRANSACTION_MS = 60 * 60_000;

export interface QueryOptions {
  /** The query is one of the few that nearly every request makes. Each connection plans it only once, where that is safe. */
  readonly isHot?: boolean;
}

/** The database, or a transaction in it. */
export interface Session {
  /** Prisma serves every ordinary row. */
  readonly prisma: Prisma.TransactionClient;
  /** Raw SQL is for locks, and for queries that Prisma cannot state or was measured to be too slow for. */
  rows<Row extends pg.QueryResultRow>(query: Sql, options?: QueryOptions): Promise<Row[]>;
}

/** Every write is made in one, so that none depends on the server's default isolation level. */
export interface Transaction extends Session {
  /** Its connection, for COPY. */
  readonly client: pg.ClientBase;
}

const statementNames = new Map<string, string>();

async function rowsFrom<Row extends pg.QueryResultRow>(
  client: pg.ClientBase,
  { text, values }: Sql,
  { isHot = false }: QueryOptions = {},
): Promise<Row[]> {
  const isPrepared = isHot && hasOwnSession(client);
  const name = isPrepared ? getOrAdd(statementNames, text, () => `svaa ${statementNames.size}`) : undefined;
  return (await client.query<Row>({ text, values, name })).rows;
}

export class Database extends Connections implements Session {
  readonly prisma: PrismaClient;
  readonly #transactionConnections: TransactionConnections;

  constructor(address: DatabaseAddress, connections: number) {
    super(address, connectionPool(address.url, { max: connections }));
    this.#transactionConnections = new TransactionConnections(this.pool);
    this.prisma = new PrismaClient({
      adapter: new OneQueryAtATimeAdapter(this.pool, { schema: address.schema }),
      errorFormat: 'minimal',
    });
  }

  rows<Row extends pg.QueryResultRow>(query: Sql, options?: QueryOptions): Promise<Row[]> {
    return this.reading((client) => rowsFrom<Row>(client, query, options));
  }

  /** Runs one statement as a transaction of its own. It serves the few writes that come with every file. */
  write<Row extends pg.QueryResultRow>(query: Sql): Promise<Row[]> {
    return this.plainTransaction((client) => rowsFrom<Row>(client, query, { isHot: true }));
  }

  transaction<Result>(
    work: (tx: Transaction) => Promise<Result>,
    isolationLevel: 'ReadCommitted' | 'RepeatableRead' = 'ReadCommitted',
  ): Promise<Result> {
    return this.prisma.$transaction(
      async (prisma) => {
        const client = await this.#transactionConnections.begin(prisma, transactionSettings(this.address));
        return work({ prisma, client, rows: (query, options) => rowsFrom(client, query, options) });
      },
      { maxWait: CONNECT_TIMEOUT_MS, timeout: LONGEST_TRANSACTION_MS, isolationLevel },
    );
  }

  async close(): Promise<void> {
    await this.prisma.$disconnect();
    await this.pool.end();
  }
}

/** Values under the names of a table's columns. Decimals and large integers are strings. */
export type TableRow = Readonly<Record<string, string | number | boolean | null | object>>;

/** Inserts hundreds of rows at a time. Prisma's `createMany` takes a third of a millisecond of the event loop for each. */
export async function insertRows(tx: Transaction, table: string, rows: readonly TableRow[]): Promise<void> {
  if (!rows[0]) return;
  const columns = raw(Object.keys(rows[0]).join(', '));
  await tx.rows(sql`INSERT INTO ${raw(table)} (${columns}) SELECT ${columns} FROM ${rowsOf(table, rows)}`);
}

export const rowsOf = (table: string, rows: readonly TableRow[]): Sql =>
  sql`json_populate_recordset(NULL::${raw(table)}, ${JSON.stringify(rows)}::json)`;
