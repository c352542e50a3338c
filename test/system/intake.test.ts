import { expect, onTestFinished, test } from 'vitest';
import { USUAL_FACTORS } from '../../src/domain/correction.js';
import { openBundle } from '../../src/inputs/bundle/on-disk.js';
import { administrator } from '../../src/resources/callers.js';
import { sampleBundle } from '../../src/sample/bundle.js';
import { WorkThreads } from '../../src/service/threads.js';
import { insertRun } from '../../src/store/runs/insert-run.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { until } from '../../tools/harness/svaa-process.js';
import { sharedService, tablesThatHold, tempFolder } from '../support/service.js';

const service = sharedService();
/** 8,400 series, which is more than one batch. */
const UNIT_COUNT = 350;

async function incoming(threads, bundle) {
  const { value: files } = await openBundle(writeBundle(tempFolder(), bundle));
  return threads.prepareRun({ files, stored: undefined, usualFactors: USUAL_FACTORS });
}

const store = (run, fingerprint) =>
  insertRun(service.db, run, {
    caller: administrator('a test'),
    fingerprint,
    standingFingerprint: null,
    revision: 0n,
    hold: 'true',
    submittedAt: new Date(),
  });

function ownThreads(count) {
  const threads = new WorkThreads(count);
  onTestFinished(() => threads.close());
  return threads;
}

test('a run of several batches is stored whole, with each BM Unit as it was sent', async () => {
  const bundle = sampleBundle({ runNumber: 1, unitCount: UNIT_COUNT });
  const run = await incoming(service.threads, bundle);
  const tables = [];
  const nextBatch = () => run.nextBatch().then((batch) => tables.push(batch?.table) && batch);
  expect(await store({ ...run, nextBatch }, 'one')).toBe(true);
  expect(tables).toEqual(['classTotals', 'unitSeries', 'unitSeries', undefined]);
  const stored = await service.sql(
    'SELECT bm_unit_id, ccc_id, period, volume_mwh, msid_count FROM period_volumes WHERE run_number = 1 AND period = 48',
  );
  const sent = bundle['volumes.csv'].split('\n').filter((line) => line.split(',')[2] === '48');
  expect(stored.map((row) => Object.values(row).join()).sort()).toEqual(sent.sort());
});

test('a thread that is ended after the outline has gone in leaves nothing of its run', async () => {
  const threads = ownThreads(1);
  const run = await incoming(threads, sampleBundle({ runNumber: 2, unitCount: UNIT_COUNT }));
  await run.outline;
  await threads.close();
  await expect(store(run, 'two')).rejects.toThrow(/Terminating/);
  expect(await tablesThatHold(service, 2)).toEqual([]);
});

test('a batch that is lost leaves nothing of a run that passed its check', async () => {
  const run = await incoming(service.threads, sampleBundle({ runNumber: 3 }));
  const nextBatch = () =>
    run.nextBatch().then((batch) => (batch.table === 'unitSeries' ? Promise.reject(new Error('lost')) : batch));
  await expect(store({ ...run, nextBatch }, 'three')).rejects.toThrow('lost');
  expect(await tablesThatHold(service, 3)).toEqual([]);
});

test('a slow check gives up its number and its connection, and its run is stored whole once it passes', async () => {
  const run = await incoming(service.threads, sampleBundle({ runNumber: 4 }));
  let pass;
  const checked = new Promise((resolve) => (pass = () => resolve(run.checked)));
  const storing = store({ ...run, checked }, 'four');
  const holders = async () =>
    (
      await service.sql(`SELECT FROM pg_locks JOIN pg_database ON oid = database
        WHERE datname = current_database() AND relation = 'run_bm_units'::regclass AND mode = 'RowExclusiveLock'`)
    ).length;
  await until('the early start', async () => (await holders()) === 1);
  await until('its end', async () => (await holders()) === 0);
  expect(await tablesThatHold(service, 4)).toEqual([]);
  pass();
  expect(await storing).toBe(true);
  expect(
    await service.sql(`SELECT (SELECT count(*) FROM period_volumes WHERE run_number = 4)::integer AS volumes,
      (SELECT count(*) FROM disconnections WHERE run_number = 4)::integer AS disconnections`),
  ).toEqual([{ volumes: 1152, disconnections: 4 }]);
});

test('a run takes its number from one whose slow check then fails', async () => {
  const [bad, good] = [
    await incoming(service.threads, sampleBundle({ runNumber: 5 })),
    await incoming(service.threads, sampleBundle({ runNumber: 5, readings: 1 })),
  ];
  let refuse;
  const checked = new Promise((resolve) => (refuse = () => resolve({ refusal: { errors: [], errorCount: 1 } })));
  const refused = store({ ...bad, checked }, 'bad').catch((error) => error.code);
  expect(await store(good, 'good')).toBe(true);
  refuse();
  expect(await refused).toBe('input-refused');
  expect(await service.sql('SELECT fingerprint FROM runs WHERE run_number = 5')).toEqual([{ fingerprint: 'good' }]);
});

test('each thread rehearses all 15 files of the sample 16 times, and none does once it has had a run', async () => {
  expect(await ownThreads(2).rehearse(console)).toEqual([240, 240]);
  const threads = ownThreads(1);
  await (await incoming(threads, sampleBundle())).end;
  expect(await threads.rehearse(console)).toEqual([0]);
});
