import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { pino } from 'pino';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { THE_SERVICE } from '../../src/resources/callers.js';
import { audit } from '../../src/store/access/audit.js';
import { verifyChain } from '../../src/store/access/audit-chain.js';
import { ChainLog } from '../../src/store/access/chain-log.js';
import { Database } from '../../src/store/postgres/database.js';
import { migrate } from '../../src/store/postgres/migrate.js';
import { query } from '../../tools/harness/scratch.js';
import { freshDatabase } from '../helpers/service.js';

const RELEASES = new URL('../releases/', import.meta.url);
const ENTRIES = 12;
let db;

async function migrated(dump) {
  const url = await freshDatabase();
  if (dump) await query(url, dump);
  const database = new Database({ url, schema: 'public', isOnSearchPath: true }, 5);
  await migrate(database);
  return database;
}

const sql = (text, ...values) => db.pool.query(text, values).then(({ rows }) => rows);
const note = (tx, runNumber, action = 'run.released') =>
  audit(tx, THE_SERVICE, { action, runNumber, subject: `run ${runNumber}: "café"`, details: { reason: 'a\nb' } });
const chain = () => sql('SELECT * FROM audit_entries WHERE hash IS NOT NULL ORDER BY chain_position');

beforeAll(async () => {
  db = await migrated();
  for (let runNumber = 1; runNumber <= ENTRIES; runNumber++)
    await db.transaction((tx) => note(tx, runNumber).then(() => note(tx, runNumber, 'file.downloaded')));
  await sql('CREATE TABLE untouched AS SELECT * FROM audit_entries');
  return () => db.close();
});

/** What verification says once `statements` have run. The trail is then put back. */
async function afterTampering(statements, head) {
  await sql(statements);
  const verification = await verifyChain(db, head);
  await sql(`SET LOCAL session_replication_role = replica;
    DELETE FROM audit_entries; INSERT INTO audit_entries SELECT * FROM untouched;
    UPDATE audit_chain SET (head_position, head_id, head_hash) =
      (SELECT chain_position, id, hash FROM untouched WHERE chain_position = ${ENTRIES})`);
  return verification;
}

test('each hash is of its entry and the hash before, as the manual defines it, and downloads have none', async () => {
  const entries = await chain();
  let previous = null;
  for (const [index, { id, at, hash }] of entries.entries()) {
    const n = index + 1;
    const text = `[${JSON.stringify(previous)}, ${n}, ${id}, "${at.toISOString()}", "svaa", null, "run.released", ${n}, "run ${n}: \\"café\\"", {"reason": "a\\nb"}, false]`;
    previous = createHash('sha256').update(text).digest('hex');
    expect(hash).toBe(previous);
  }
  expect(await verifyChain(db)).toEqual({ ok: true, entries: ENTRIES, head: previous, firstBad: null, fault: null });
});

test('verification names any one entry that is changed, removed or moved', async () => {
  const ids = (await chain()).map(({ id }) => id);
  const change = fc.constantFrom(
    `at = at + interval '1 millisecond'`,
    `actor = 'another'`,
    `action = 'file.downloaded'`,
    'run_number = NULL',
    `subject = subject || ' '`,
    `details = '{"reason": "none"}'`,
    'changed_nothing = true',
    'hash = reverse(hash)',
    'previous_id = id',
    'chain_position = 0',
    'chain_position = 99',
    '(chain_position, previous_id, hash) = (NULL, NULL, NULL)',
  );
  const tamperings = (at, other, how) => ({
    change: [`UPDATE audit_entries SET ${how} WHERE id = ${ids[at]}`, ids[at], 'changed'],
    remove: [`DELETE FROM audit_entries WHERE id = ${ids[at]}`, ids[at], 'missing'],
    swap: [
      `UPDATE audit_entries SET chain_position = -chain_position WHERE id IN (${ids[at]}, ${ids[other]});
       UPDATE audit_entries SET chain_position = ${at + other + 2} + chain_position WHERE chain_position < 0`,
      ids[Math.max(at, other)],
      'changed',
    ],
  });
  const twoPlaces = fc.uniqueArray(fc.nat(ENTRIES - 1), { minLength: 2, maxLength: 2 });
  await fc.assert(
    fc.asyncProperty(
      twoPlaces,
      change,
      fc.constantFrom('change', 'change', 'remove', 'swap'),
      async (places, how, kind) => {
        const [statements, id, fault] = tamperings(...places, how)[kind];
        expect(await afterTampering(statements)).toMatchObject({ ok: false, firstBad: String(id), fault });
      },
    ),
    { numRuns: 80, examples: [0, ENTRIES - 1].map((end) => [[end, 5], 'hash = NULL', 'remove']) },
  );
});

test('verification names an entry for a change that was slipped in beside the chain', async () => {
  const forged = `SET LOCAL session_replication_role = replica;
    INSERT INTO audit_entries (id, actor, action, subject) VALUES (900, 'svaa', 'run.released', 'run 9')`;
  expect(await afterTampering(forged)).toMatchObject({ ok: false, firstBad: '900', fault: 'unchained' });
});

test('only a head that was noted earlier shows a chain that was cut short with care', async () => {
  const [, second, third] = await chain();
  const cut = `DELETE FROM audit_entries WHERE chain_position > 2;
    UPDATE audit_chain SET (head_position, head_id, head_hash) = (2, ${second.id}, '${second.hash}')`;
  expect(await afterTampering(cut, second.hash)).toMatchObject({ ok: true, entries: 2 });
  expect(await afterTampering(cut, third.hash)).toMatchObject({ ok: false, firstBad: null, fault: 'unknown-head' });
});

test('an open transaction holds up no other, and one that is killed leaves no gap', async () => {
  const [slow, killed] = await Promise.all([db.pool.connect(), db.pool.connect()]);
  const begin = (n) =>
    `BEGIN; INSERT INTO audit_entries (actor, action, subject) VALUES ('svaa', 'run.submitted', '${n}')`;
  await slow.query(begin('slow'));
  await killed.query(begin('killed'));
  await Promise.all(Array.from({ length: 30 }, (_, n) => db.transaction((tx) => note(tx, 100 + n))));
  killed.release(true);
  await slow.query('COMMIT');
  slow.release();
  expect(await verifyChain(db)).toMatchObject({ ok: true, entries: ENTRIES + 31 });
  expect((await chain()).at(-1).subject).toBe('slow');
});

test('each hash is logged once, by one of several processes', async () => {
  const lines = [];
  const log = pino({}, { write: (line) => lines.push(JSON.parse(line)) });
  const logAll = () => Promise.all([1, 2, 3].map(() => new ChainLog(db, log).close()));
  await new ChainLog(db, pino({ level: 'silent' })).close();
  await logAll();
  await db.transaction((tx) => note(tx, 200));
  await logAll();
  expect(lines.map(({ entryId, hash }) => [entryId, hash])).toEqual(
    (await chain()).map(({ id, hash }) => [String(id), hash]),
  );
});

test('a chain is verified across its batches', async () => {
  const { entries } = await verifyChain(db);
  await sql(`DO $$ BEGIN SET synchronous_commit = off; FOR n IN 1..50 LOOP
    INSERT INTO audit_entries (actor, action, subject) SELECT 'svaa', 'run.held', '' FROM generate_series(1, 100); COMMIT;
    END LOOP; END $$`);
  expect(await verifyChain(db)).toMatchObject({ ok: true, entries: entries + 5000 });
});

test.each(readdirSync(RELEASES))(
  "the upgrade chains the entries of commit %s, and finds its keys' makers",
  async (commit) => {
    const upgraded = await migrated(readFileSync(new URL(`${commit}/dump.sql`, RELEASES), 'utf8'));
    onTestFinished(() => upgraded.close());
    const changes = await upgraded.prisma.auditEntry.count({ where: { NOT: { action: { startsWith: 'file.' } } } });
    await upgraded.transaction((tx) => note(tx, 1));
    expect(changes).toBeGreaterThan(5);
    expect(await verifyChain(upgraded)).toMatchObject({ ok: true, entries: changes + 1 });
    const makers = (await upgraded.prisma.apiKey.findMany()).map(({ createdByName }) => createdByName);
    expect(new Set(makers)).toEqual(new Set(['SVAA_ADMIN_KEY']));
  },
);
