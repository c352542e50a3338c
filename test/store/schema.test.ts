import { beforeAll, expect, test } from 'vitest';
import { noStandingData, withBuiltInGroups } from '../../src/domain/standing-data.js';
import { sampleBundle } from '../../src/sample/bundle.js';
import { Prisma } from '../../src/store/prisma/client.js';
import { loadStandingData } from '../../src/store/standing/standing-data.js';
import { sharedService } from '../helpers/service.js';

const service = sharedService();
let atFirst;

beforeAll(async () => {
  atFirst = (await loadStandingData(service.db)).data;
  await service.api.load(sampleBundle());
  await service.api.withKey('admin');
  await service.api.call('POST', '/v1/runs/1/reissue');
  await service.api.settled(1);
});

test('a new database has the built-in GSP Groups and nothing else', () => {
  expect(atFirst).toEqual({ ...noStandingData(), 'gsp-groups': withBuiltInGroups([]) });
});

test('the Prisma schema has every table and column that the migrations make', async () => {
  const snake = (name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  const modelled = Object.keys(Prisma.ModelName).map((model) =>
    Object.keys(Prisma[`${model}ScalarFieldEnum`]).map(snake).sort().join(),
  );
  const tables = await service.sql(`
    SELECT string_agg(column_name, ',' ORDER BY column_name COLLATE "C") AS columns
    FROM information_schema.columns JOIN information_schema.tables USING (table_schema, table_name)
    WHERE table_schema = 'public' AND table_type = 'BASE TABLE' AND table_name <> '_prisma_migrations' GROUP BY table_name`);
  expect(modelled.sort()).toEqual(tables.map(({ columns }) => columns).sort());
});

test.each([
  ['overlapping dates', `INSERT INTO suppliers VALUES ('ALFA', 'Again', 'ALFA', '2025-01-01', NULL)`, '23P01'],
  ['a second default unit', `INSERT INTO bm_units VALUES ('NEW', 'ALFA', '_A', true, '2025-01-01', NULL)`, '23P01'],
  [
    'a unit of an unknown supplier',
    `INSERT INTO bm_units VALUES ('NEW', 'NOPE', '_A', false, '2025-01-01', NULL)`,
    '23503',
  ],
  ['the loss of a supplier that has units', `DELETE FROM suppliers WHERE supplier_id = 'ALFA'`, '23503'],
  [
    'a series of an unknown unit',
    `INSERT INTO unit_series SELECT 1, 'NOPE', ccc_ids, volumes, msid_counts FROM unit_series LIMIT 1`,
    '23503',
  ],
  ['a series of an unknown class', 'UPDATE unit_series SET ccc_ids[1] = 7', '23503'],
  ['a class without volumes', 'UPDATE unit_series SET volumes = volumes[2:]', '23514'],
  ['a disconnection in an unknown event', `UPDATE disconnections SET event_id = 'NOPE'`, '23503'],
  [
    'a published file without content',
    'UPDATE files SET (header, trailer, bytes, records, sha256) = (NULL, NULL, NULL, NULL, NULL)',
    '23514',
  ],
  ['a failed run without a cause', `UPDATE runs SET state = 'failed', published_at = NULL`, '23514'],
])('the database itself refuses %s', async (_, statement, code) => {
  await expect(service.sql(statement)).rejects.toMatchObject({ code });
});

test('nothing is traded for speed: tables are logged, and commits are synced', async () => {
  const [settings] = await service.db.rows({
    text: `SELECT current_setting('fsync') AS fsync, current_setting('synchronous_commit') AS commits,
      (SELECT count(*) FROM pg_class WHERE relpersistence = 'u' AND relnamespace = 'public'::regnamespace) AS unlogged`,
  });
  expect(settings).toEqual({ fsync: 'on', commits: 'on', unlogged: 0n });
});
