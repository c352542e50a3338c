import { PrismaPg } from '@prisma/adapter-pg';
import type pg from 'pg';
import { CONNECT_TIMEOUT_MS, connectionPool, copyIn, QUERY_TIMEOUT_MS, withClient } from './connections.js';
import { Prisma, PrismaClient } from './prisma/client.js';

export type Sql = Prisma.Sql;
export const { sql, join, raw, empty } = Prisma;

const CONNECTIONS = 10;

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

export class Database implements Session {
  readonly prisma: PrismaClient;
  readonly pool: pg.Pool;

  constructor(readonly url: string) {
    this.pool = connectionPool(url, { max: CONNECTIONS });
    this.prisma = new PrismaClient({ adapter: new PrismaPg(this.pool), errorFormat: 'minimal' });
  }

  /** A query with a name is parsed only once by each connection. Its text must never vary. */
  async rows<Row extends pg.QueryResultRow>({ text, values }: Sql, name?: string): Promise<Row[]> {
    return (await this.pool.query<Row>({ text, values, name })).rows;
  }

  transaction<Result>(work: (tx: Session) => Promise<Result>, isolationLevel?: 'RepeatableRead'): Promise<Result> {
    return this.prisma.$transaction(
      (prisma) => work({ prisma, rows: <Row>(query: Sql) => prisma.$queryRaw<Row[]>(query) }),
      { maxWait: CONNECT_TIMEOUT_MS, timeout: 2 * QUERY_TIMEOUT_MS, isolationLevel },
    );
  }

  bulkTransaction<Result>(work: (tx: BulkTransaction) => Promise<Result>): Promise<Result> {
    return withClient(this.pool, async (client) => {
      await client.query('BEGIN');
      const result = await work({
        rows: async <Row extends pg.QueryResultRow>({ text, values }: Sql) =>
          (await client.query<Row>(text, values)).rows,
        copyIn: (table, chunks) => copyIn(client, table, chunks),
        script: async (text) => void (await client.query(text)),
      });
      await client.query('COMMIT');
      return result;
    });
  }

  async close(): Promise<void> {
    await this.prisma.$disconnect();
    await this.pool.end();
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
