import { readFileSync } from 'node:fs';
import { PrismaPg } from '@prisma/adapter-pg';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Database, sql } from '../../src/store/postgres/database.js';
import { PrismaClient } from '../../src/store/prisma/client.js';
import { scenario } from '../helpers/bundles.js';
import { startService } from '../helpers/service.js';

let db;
beforeAll(async () => {
  const service = await startService({}, false);
  await service.api.sendBundle(scenario('worked-example'));
  await service.close();
  db = new Database(service.db.address, 4);
});
afterAll(() => db.close());

const json = (file) => JSON.parse(readFileSync(file, 'utf8'));

test('Prisma is pinned to the version that src/store/postgres/prisma-internals.ts was read against', () => {
  const { dependencies, devDependencies } = json('package.json');
  for (const name of ['@prisma/client', '@prisma/adapter-pg', 'prisma'])
    expect([{ ...dependencies, ...devDependencies }[name], json(`node_modules/${name}/package.json`).version]).toEqual([
      '7.10.1',
      '7.10.1',
    ]);
});

test('each of several transactions at once is given its own connection', async () => {
  const ids = await Promise.all(
    Array.from({ length: 25 }, () =>
      db.transaction(async (tx) => {
        const [[byPrisma], [byClient]] = [
          await tx.prisma.$queryRaw`SELECT pg_current_xact_id()::text AS id`,
          await tx.rows(sql`SELECT pg_current_xact_id()::text AS id`),
        ];
        expect(byClient).toEqual(byPrisma);
        return byClient.id;
      }),
    ),
  );
  expect(new Set(ids).size).toBe(25);
});

async function mostQueriesAtOnce(prisma) {
  let [running, most] = [0, 0];
  const watch = (client) => {
    const query = client.query.bind(client);
    client.query = (...args) => {
      most = Math.max(most, ++running);
      return query(...args).finally(() => running--);
    };
    db.pool.once('release', () => delete client.query);
  };
  db.pool.once('acquire', watch);
  await prisma.$transaction((tx) => tx.run.findMany({ include: { jobs: true, suppliers: true, cccs: true } }));
  return most;
}

test("Prisma's own adapter asks for a row's relations at once, and ours in turn", async () => {
  expect(await mostQueriesAtOnce(db.prisma)).toBe(1);
  expect(await mostQueriesAtOnce(new PrismaClient({ adapter: new PrismaPg(db.pool) }))).toBeGreaterThan(1);
});
