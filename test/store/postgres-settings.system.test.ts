import { chownSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import pLimit from 'p-limit';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { query, scratchFolder } from '../../tools/harness/scratch.js';
import { startPgBouncer, startPostgres } from '../../tools/harness/servers.js';
import { certificateIn, expectRefusal, expectRightFiles, forThisTest, newFolder } from '../helpers/servers.js';
import { ownService, read, statusOf } from '../helpers/service.js';

const folder = scratchFolder('settings');
let postgres;
let tls;
let count = 0;

beforeAll(async () => {
  tls = certificateIn(folder);
  postgres = await startPostgres(
    path.join(folder, 'postgres'),
    'timezone=Europe/London',
    'datestyle=SQL,DMY',
    'default_transaction_isolation=repeatable read',
    `ssl_cert_file=${tls.certificate}`,
    `ssl_key_file=${tls.key}`,
  );
  const { uid, gid } = statSync(path.join(folder, 'postgres'));
  chownSync(tls.key, uid, gid);
  await query(postgres.url, 'ALTER SYSTEM SET ssl = on');
  await query(postgres.url, 'SELECT pg_reload_conf()');
});
afterAll(async () => {
  await postgres.stop('SIGQUIT');
  rmSync(folder, { recursive: true });
});

/** A database that is owned by a role which is no superuser. */
async function database({ role = '', options = '' } = {}) {
  const name = `db${++count}`;
  await query(postgres.url, `CREATE ROLE ${name} LOGIN ${role}`);
  await query(postgres.url, `CREATE DATABASE ${name} OWNER ${name} ${options}`);
  return postgres.url.replace('svaa@', `${name}@`).replace(/postgres$/, name);
}
const schemasOf = async (url) =>
  (await query(url, `SELECT schemaname FROM pg_tables WHERE tablename = 'runs'`)).map((row) => row.schemaname);

test('options in the address, a time zone and a date style change no figure', async () => {
  await expectRightFiles(
    (await ownService({ DATABASE_URL: `${await database()}?options=-c%20statement_timeout%3D60s` })).api,
  );
});

test('at repeatable read, runs that arrive together all finish, and the sweep concludes one whose jobs are done', async () => {
  const { api, sql } = await ownService({ DATABASE_URL: await database() });
  const runs = await pLimit(4).map([1, 2, 3, 4, 5, 6, 7, 8], (runNumber) =>
    api.submit(sampleBundle({ runNumber }), `?hold=${runNumber === 8}`),
  );
  expect(runs.map(({ state }) => state)).toEqual([...Array(7).fill('published'), 'held']);
  await sql(`UPDATE runs SET state = 'generating' WHERE run_number = 8`);
  expect((await api.settled(8)).state).toBe('held');
});

test("a role's own schema, or the one that the address names, is used", async () => {
  const [own, named] = [await database(), await database()];
  await query(own, 'CREATE SCHEMA AUTHORIZATION CURRENT_USER');
  for (const DATABASE_URL of [own, `${named}?schema=Settlement`])
    await expectRightFiles((await ownService({ DATABASE_URL })).api);
  expect([await schemasOf(own), await schemasOf(named)]).toEqual([[new URL(own).username], ['Settlement']]);
});

test('tables that are in public already are found, whatever the address says', async () => {
  const url = await database();
  await (await ownService({ DATABASE_URL: url })).api.submit(sampleBundle());
  await query(url, 'CREATE SCHEMA AUTHORIZATION CURRENT_USER');
  const { api } = await ownService({ DATABASE_URL: `${url}?schema=other` });
  expect([(await read(api, '/v1/runs/1')).state, await schemasOf(url)]).toEqual(['published', ['public']]);
});

test.each(['session', 'transaction'])('it works behind PgBouncer in %s mode', async (mode) => {
  const direct = (await database()).replace(/db\d+@/, 'svaa@');
  const { url } = await forThisTest(startPgBouncer(newFolder(), direct, mode));
  if (mode === 'transaction') await expectRefusal({ DATABASE_URL: url }, /transaction mode.*Set DIRECT_URL/);
  const { api } = await ownService({ DATABASE_URL: url, DIRECT_URL: mode === 'transaction' ? direct : '' });
  const waiting = read(api, '/v1/files?wait=50');
  await expectRightFiles(api);
  expect((await waiting).files).toHaveLength(23);
  await Promise.all([3, 4, 5].map((runNumber) => api.submit(sampleBundle({ runNumber }))));
});

test('it keeps within a limit on connections, and says how many it needs', async () => {
  await expectRefusal(
    { DATABASE_URL: await database({ role: 'CONNECTION LIMIT 4' }), SVAA_THREADS: '2' },
    /needs 8 connections.*allows this role 4/,
  );
  const { api } = await ownService({ DATABASE_URL: await database({ role: 'CONNECTION LIMIT 8' }) });
  const runs = await pLimit(2).map([1, 2, 3, 4], (runNumber) => api.submit(sampleBundle({ runNumber })));
  expect(runs.map(({ state }) => state)).toEqual(Array(4).fill('published'));
  expect(await statusOf(api.call('GET', '/v1/runs/1/reconciliation'))).toBe(200);
});

test('a LATIN1 database is refused, with the cure', async () => {
  await expectRefusal(
    { DATABASE_URL: await database({ options: `ENCODING 'LATIN1' TEMPLATE template0` }) },
    /^DATABASE_URL: .*LATIN1.*UTF8/,
  );
});

test('sslmode means what it does in psql', async () => {
  const url = await database();
  const { api } = await ownService({ DATABASE_URL: `${url}?sslmode=require` });
  await expectRightFiles(api);
  expect(
    await query(
      postgres.url,
      `SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE usename = $1`,
      [new URL(url).username],
    ),
  ).toEqual([{ ssl: true }]);
  await expectRefusal({ DATABASE_URL: `${url}?sslmode=verify-full` }, /^DATABASE_URL: .*sslrootcert/);
  await ownService({ DATABASE_URL: `${url}?sslmode=verify-full&sslrootcert=${tls.certificate}` });
});
