import { chownSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import pLimit from 'p-limit';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { query, scratchFolder } from '../../tools/harness/scratch.js';
import { startPgBouncer, startPostgres } from '../../tools/harness/servers.js';
import { addressOf, SERVICE_DEFAULTS } from '../../tools/harness/svaa-process.js';
import { certificateIn, expectRefusal, expectRightFiles, forThisTest, newFolder } from '../helpers/servers.js';
import { background, ownService, read, statusOf } from '../helpers/service.js';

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
  const rules = path.join(folder, 'postgres', 'pg_hba.conf');
  const refusals = 'hostnossl all +tls_only all reject\nhostssl all +plain_only all reject\n';
  await query(postgres.url, 'CREATE ROLE tls_only; CREATE ROLE plain_only');
  writeFileSync(rules, refusals + readFileSync(rules, 'utf8'));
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

async function encryptionOf(url) {
  const text = 'SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE usename = $1';
  return (await query(postgres.url, text, [new URL(url).username])).map(({ ssl }) => ssl);
}

test.each([
  ['offers TLS', '', true],
  ['demands TLS', 'IN ROLE tls_only', true],
  ['lets the role in only without TLS', 'IN ROLE plain_only', false],
])('with no sslmode, it connects as psql does to a server that %s', async (_, role, isEncrypted) => {
  const url = await database({ role });
  await (await ownService({ DATABASE_URL: url })).api.submit(sampleBundle());
  expect(await encryptionOf(url)).toEqual([isEncrypted]);
});

test('a server that demands TLS is not blamed on the password', async () => {
  const url = await database({ role: 'IN ROLE tls_only' });
  await expectRefusal({ DATABASE_URL: `${url}?sslmode=disable` }, /^DATABASE_URL: (?!.*password).*sslmode=require/);
});

test("sslrootcert=system verifies the server against the system's authorities", async () => {
  const DATABASE_URL = `${await database()}?sslrootcert=system`;
  await expectRefusal({ DATABASE_URL }, /^DATABASE_URL: self-signed certificate/);
  await expectRefusal({ DATABASE_URL: `${DATABASE_URL}&sslmode=require` }, /needs sslmode=verify-full/);
  await addressOf(background(['serve'], { ...SERVICE_DEFAULTS, DATABASE_URL, SSL_CERT_FILE: tls.certificate }));
  expect(await encryptionOf(DATABASE_URL)).toEqual([true]);
});

test("a stand-in for Azure's list of allowed extensions is answered with the cure", async () => {
  const url = await database();
  await query(
    url.replace(/db\d+@/, 'svaa@'),
    `CREATE FUNCTION refuse() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
       RAISE feature_not_supported USING MESSAGE =
         'extension "btree_gist" is not allow-listed for "azure_pg_admin" users in Azure Database for PostgreSQL';
     END $$;
     CREATE EVENT TRIGGER refuse ON ddl_command_start WHEN TAG IN ('CREATE EXTENSION') EXECUTE FUNCTION refuse()`,
  );
  await expectRefusal({ DATABASE_URL: url }, /^DATABASE_URL: .*add BTREE_GIST to .*azure\.extensions/);
});

test('sslmode means what it does in psql', async () => {
  const url = await database();
  const { api } = await ownService({ DATABASE_URL: `${url}?sslmode=require` });
  await expectRightFiles(api);
  expect(await encryptionOf(url)).toEqual([true]);
  await expectRefusal({ DATABASE_URL: `${url}?sslmode=verify-full` }, /^DATABASE_URL: .*sslrootcert/);
  await ownService({ DATABASE_URL: `${url}?sslmode=verify-full&sslrootcert=${tls.certificate}` });
});
