import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { Database } from '../../src/store/postgres/database.js';
import { migrate, shippedMigrations } from '../../src/store/postgres/migrate.js';
import { query } from '../../tools/harness/scratch.js';
import { snapshotOf } from '../../tools/harness/snapshot.js';
import { command, freshDatabase, ownService, read, tempFolder } from '../helpers/service.js';

const RELEASES = new URL('../releases/', import.meta.url);
const LATER = { name: '29990101000000_later', text: 'CREATE TABLE later ()' };

async function emptyDatabase() {
  const db = new Database({ url: await freshDatabase(), schema: 'public', isOnSearchPath: true }, 5);
  onTestFinished(() => db.close());
  return db;
}

const tablesOf = async ({ address: { url } }) =>
  (await query(url, `SELECT tablename FROM pg_tables WHERE schemaname IN ('public', 'bullmq') ORDER BY 1`)).map(
    (row) => row.tablename,
  );

test.each(readdirSync(RELEASES))('what commit %s stored opens whole, and can be carried on with', async (commit) => {
  const file = (name) => readFileSync(new URL(`${commit}/${name}`, RELEASES), 'utf8');
  // Asking is itself a use of a key.
  const { probes, snapshot } = JSON.parse(file('answers.json'), (key, value) =>
    key === 'lastUsedAt' ? undefined : value,
  );
  const DATABASE_URL = await freshDatabase();
  await query(DATABASE_URL, file('dump.sql'));
  const [archive, copy] = [new URL(`${commit}/archive`, RELEASES), tempFolder()];
  if (existsSync(archive)) cpSync(archive, copy, { recursive: true });
  const env = { DATABASE_URL, SVAA_ARCHIVE_URL: pathToFileURL(copy).href };
  const { api } = await ownService(env, false);
  // A later release may add fields, and no more.
  expect(await snapshotOf(api.url, probes)).toMatchObject(snapshot);

  const { next } = await read(api, '/v1/files?limit=1000');
  await ownService(env);
  await api.call('POST', '/v1/runs/3/release');
  await api.call('POST', '/v1/runs/1/reissue');
  for (const runNumber of [1, 3, 4]) {
    expect((await api.settled(runNumber)).state).toBe('published');
    expect((await read(api, `/v1/runs/${runNumber}/reconciliation`)).ok).toBe(true);
  }
  expect((await read(api, `/v1/files?after=${next}`)).files).toHaveLength(3 * 15);
});

test('a suspect run that was released under 1.1 says by whom, and one that was never held does not', async () => {
  const DATABASE_URL = await freshDatabase();
  await query(DATABASE_URL, readFileSync(new URL('ad18cece6414/dump.sql', RELEASES), 'utf8'));
  // That release recorded who released a run only in the audit trail.
  const [admin] = await query(
    DATABASE_URL,
    `SELECT id, name FROM api_keys WHERE kind = 'admin' AND revoked_at IS NULL`,
  );
  await query(DATABASE_URL, `UPDATE runs SET state = 'published', published_at = now() WHERE run_number = 3`);
  await query(
    DATABASE_URL,
    `INSERT INTO audit_entries (key_id, actor, action, run_number, subject) VALUES ($1, $2, 'run.released', 3, 'run 3')`,
    [admin.id, admin.name],
  );
  const { api } = await ownService({ DATABASE_URL }, false);
  expect((await read(api, '/v1/runs?verdict=suspect')).runs).toMatchObject([
    { runNumber: 3, provenance: { releasedBy: admin } },
    { runNumber: 2, provenance: { releasedBy: null } },
  ]);
});

test('a database made by a newer release is refused, untouched', async () => {
  const db = await emptyDatabase();
  await migrate(db, [...shippedMigrations(), LATER]);
  const before = await tablesOf(db);
  expect(await command(['serve'], { DATABASE_URL: db.address.url, PORT: '0' })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/newer release.*29990101000000_later/),
  });
  expect(await tablesOf(db)).toEqual(before);
});

test('several starts at once apply each migration once', async () => {
  const db = await emptyDatabase();
  await Promise.all([1, 2, 3, 4].map(() => migrate(db)));
  await Promise.all([1, 2, 3, 4].map(() => migrate(db, [...shippedMigrations(), LATER])));
  expect(await query(db.address.url, 'SELECT FROM _prisma_migrations')).toHaveLength(shippedMigrations().length + 1);
});

test('a migration that fails leaves nothing behind', async () => {
  const db = await emptyDatabase();
  await expect(migrate(db, [...shippedMigrations(), { ...LATER, text: 'SELECT 1 / 0' }])).rejects.toThrow(
    'division by zero',
  );
  expect(await tablesOf(db)).toEqual([]);
});
