import { PrismaPg } from '@prisma/adapter-pg';
import pLimit from 'p-limit';
import pg from 'pg';
import { getOrAdd, present } from '../../support/collections.js';
import { Prisma, PrismaClient } from '../prisma/client.js';
import type { DatabaseAddress } from './connections.js';
import { CONNECT_TIMEOUT_MS, Connections, connectionPool, hasOwnSession, transactionSettings } from './connections.js';

export type Sql = Prisma.Sql;
export const { sql, join, raw, empty } = Prisma;

const LONGEST_TRANSACTION_MS = 60 * 60_000;

export interface QueryOptions {
  /** For the few that nearly every request makes. Each connection then plans it only once, where that is safe. */
  readonly isHot?: boolean;
}

/** The database, or a transaction in it. */
export interface Session {
  /** For every ordinary row. */
  readonly prisma: Prisma.TransactionClient;
  /** For locks, and for queries that Prisma cannot state or was measured to be too slow for. */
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

/** Prisma asks for a row's relations all at once, and a transaction's one connection takes one query at a time. */
class InTurnAdapter extends PrismaPg {
  override async connect(): ReturnType<PrismaPg['connect']> {
    const adapter = await super.connect();
    const start = adapter.startTransaction.bind(adapter);
    adapter.startTransaction = async (isolationLevel) => {
      const tx = await start(isolationLevel);
      const [inTurn, queryRaw] = [pLimit(1), tx.queryRaw.bind(tx)];
      tx.queryRaw = (query) => inTurn(queryRaw, query);
      return tx;
    };
    return adapter;
  }
}

export class Database extends Connections implements Session {
  readonly prisma: PrismaClient;
  /** Prisma does not give out a transaction's connection. So each transaction names its own, and the server echoes the name. */
  readonly #named = new WeakMap<pg.ClientBase, string>();
  readonly #clients = new Set<pg.ClientBase>();
  #transactions = 0;

  constructor(address: DatabaseAddress, connections: number) {
    super(address, connectionPool(address.url, { max: connections }));
    this.pool.on('remove', (client) => this.#clients.delete(client));
    this.pool.on('connect', (client) => {
      this.#clients.add(client);
      if (!(client instanceof pg.Client)) return;
      client.connection.on('parameterStatus', ({ parameterName, parameterValue }) => {
        if (parameterName === 'application_name') this.#named.set(client, parameterValue);
      });
    });
    this.prisma = new PrismaClient({
      adapter: new InTurnAdapter(this.pool, { schema: address.schema }),
      errorFormat: 'minimal',
    });
  }

  rows<Row extends pg.QueryResultRow>(query: Sql, options?: QueryOptions): Promise<Row[]> {
    return this.reading((client) => rowsFrom<Row>(client, query, options));
  }

  /** One statement, as a transaction of its own. For the few writes that come with every file. */
  write<Row extends pg.QueryResultRow>(query: Sql): Promise<Row[]> {
    return this.plainTransaction((client) => rowsFrom<Row>(client, query, { isHot: true }));
  }

  transaction<Result>(
    work: (tx: Transaction) => Promise<Result>,
    isolationLevel: 'ReadCommitted' | 'RepeatableRead' = 'ReadCommitted',
  ): Promise<Result> {
    const name = `svaa transaction ${++this.#transactions}`;
    return this.prisma.$transaction(
      async (prisma) => {
        await prisma.$executeRawUnsafe(`${transactionSettings(this.address)}; SET LOCAL application_name = '${name}'`);
        const client = present(
          [...this.#clients].find((each) => this.#named.get(each) === name),
          "the transaction's connection",
        );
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
export type TableRow = Readonly<Record<string, string | number | boolean | null | readonly string[]>>;

/** For hundreds of rows at a time: Prisma's `createMany` takes a third of a millisecond of the event loop for each. */
export async function insertRows(tx: Transaction, table: string, rows: readonly TableRow[]): Promise<void> {
  if (!rows[0]) return;
  const columns = raw(Object.keys(rows[0]).join(', '));
  await tx.rows(sql`INSERT INTO ${raw(table)} (${columns}) SELECT ${columns} FROM ${rowsOf(table, rows)}`);
}

export const rowsOf = (table: string, rows: readonly TableRow[]): Sql =>
  sql`json_populate_recordset(NULL::${raw(table)}, ${JSON.stringify(rows)}::json)`;
