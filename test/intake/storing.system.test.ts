import { expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { until } from '../../tools/harness/svaa-process.js';
import { answer, sharedService, tablesThatHold } from '../helpers/service.js';

const service = sharedService();

const waitingLocks = async () =>
  (await service.sql(`SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`))
    .length;

test('a run that fills several chunks of COPY is stored whole, with each BM Unit as it was sent', async () => {
  const bundle = sampleBundle({ runNumber: 1, unitCount: 350 });
  expect((await service.api.submit(bundle)).state).toBe('published');
  const stored = await service.sql(
    'SELECT bm_unit_id, ccc_id, period, volume_mwh, msid_count FROM period_volumes WHERE run_number = 1 AND period = 48',
  );
  const sent = bundle['volumes.csv'].split('\n').filter((line) => line.split(',')[2] === '48');
  expect(stored.map((row) => Object.values(row).join()).sort()).toEqual(sent.sort());
});

test('a run that is refused never takes its number, and so never waits for it', async () => {
  const bad = sampleBundle({ runNumber: 2 });
  bad['volumes.csv'] += 'NOPE,108,1,1,1\n';
  await service.db.transaction(async (tx) => {
    await tx.client.query('LOCK runs IN SHARE MODE');
    expect((await service.api.sendBundle(bad)).status).toBe(422);
  });
});

test.each([
  ['is stored, the second gets 409', 3, async () => {}, [202, 409]],
  [
    'loses its connection, the second is stored',
    4,
    () =>
      service.sql(`SELECT pg_terminate_backend(pid) FROM pg_locks
        WHERE relation = 'unit_series'::regclass AND NOT granted AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`),
    [503, 202],
  ],
])('of two runs that contend for one number, if the first %s', async (_, runNumber, meanwhile, statuses) => {
  const sent = [];
  await service.db.transaction(async (tx) => {
    // The first run takes the number and stops at this lock. The second then waits for the number.
    await tx.client.query('LOCK unit_series IN SHARE MODE');
    for (const readings of [1, 2]) {
      sent.push(answer(service.api.sendBundle(sampleBundle({ runNumber, readings }))));
      await until('the run to wait', async () => (await waitingLocks()) === readings);
    }
    expect(await tablesThatHold(service, runNumber)).toEqual([]);
    await meanwhile();
  });
  expect((await Promise.all(sent)).map(({ status }) => status)).toEqual(statuses);
  expect((await service.api.settled(runNumber)).state).toBe('published');
});
