// Two things that Prisma does not document, and that nothing it does document can replace. Its version is pinned, and
// test/store/prisma-internals.test.ts fails when that, or either of these, changes.

import { PrismaPg } from '@prisma/adapter-pg';
import pLimit from 'p-limit';
import pg from 'pg';
import { present } from '../../support/collections.js';
import type { Prisma } from '../prisma/client.js';

/** Prisma asks for a row's relations all at once, but a transaction's one connection takes one query at a time. */
export class OneQueryAtATimeAdapter extends PrismaPg {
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

/**
 * COPY needs a transaction's own connection, which Prisma does not give out. So the transaction takes a unique name, and
 * its connection is the one to which the server echoes that name. Unlike a process id, this works through a pooler.
 */
export class TransactionConnections {
  readonly #names = new Map<pg.ClientBase, string>();
  #count = 0;

  constructor(pool: pg.Pool) {
    pool.on('remove', (client) => this.#names.delete(client));
    pool.on('connect', (client) => {
      if (!(client instanceof pg.Client)) return;
      client.connection.on('parameterStatus', ({ parameterName, parameterValue }) => {
        if (parameterName === 'application_name') this.#names.set(client, parameterValue);
      });
    });
  }

  /** Runs a transaction's first statements, and gives the connection that they went by. */
  async begin(prisma: Prisma.TransactionClient, statements: string): Promise<pg.ClientBase> {
    const name = `svaa transaction ${++this.#count}`;
    await prisma.$executeRawUnsafe(`${statements}; SET LOCAL application_name = '${name}'`);
    return present([...this.#names].find(([, each]) => each === name)?.[0], "the transaction's connection");
  }
}
