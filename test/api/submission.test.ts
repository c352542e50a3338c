import { expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { formOf } from '../../tools/harness/api-client.js';
import { downloadAll, expectedOf, readFolder, resealed, SCENARIOS, scenario, unstamped } from '../helpers/bundles.js';
import { answer, ownService, read, sharedService, statusOf, tablesThatHold } from '../helpers/service.js';

const service = sharedService();

async function prepared(runNumber) {
  const bundle = sampleBundle({ runNumber });
  await service.api.sendStandingData(bundle);
  return bundle;
}

test.each(SCENARIOS)('%s gives its expected files over HTTP', async (name) => {
  const run = await service.api.load(scenario(name));
  const [files, expected] = [await downloadAll(service.api, run.runNumber), readFolder(expectedOf(name))];
  const total = Object.keys(expected).length;
  expect(run).toMatchObject({ state: 'published', progress: { done: total, total }, error: null });
  expect(unstamped(files)).toEqual(unstamped(expected));
  for (const text of Object.values(files)) expect(text).toBe(resealed(text));
});

test('takes the parts in any order, as files or as plain fields', async () => {
  const bundle = await prepared(10);
  const form = formOf([
    ['volumes', 'anything', bundle['volumes.csv']],
    ['takes', 't.txt', bundle['takes.csv']],
  ]);
  form.append('run', bundle['run.json']);
  expect(await answer(service.api.call('POST', '/v1/runs', form))).toMatchObject({
    status: 202,
    body: { runNumber: 10 },
  });
});

test('the same run again is 200, also when they arrive at once, and other bytes are 409', async () => {
  const { api } = service;
  const bundle = await prepared(11);
  expect((await Promise.all([1, 2, 3].map(() => statusOf(api.sendRun(bundle))))).sort()).toEqual([200, 200, 202]);
  expect(await answer(api.sendRun(sampleBundle({ runNumber: 11, readings: 1 })))).toMatchObject({
    status: 409,
    body: { code: 'run-conflict' },
  });
  await api.settled(11);
  await api.sendStandingData(scenario('worked-example'));
  expect(await statusOf(api.sendRun(bundle))).toBe(200);
  expect(await api.filesOf(11)).toHaveLength(15);
});

test('a refused run is 422 with its faults, and stores nothing', async () => {
  const bundle = await prepared(12);
  const { status, headers, body } = await answer(
    service.api.sendRun({ ...bundle, 'takes.csv': `${bundle['takes.csv']}_A,49,1\n` }),
  );
  expect([status, headers.get('content-type')]).toEqual([422, 'application/problem+json']);
  expect(body).toMatchObject({
    errorCount: 1,
    errors: [{ file: 'takes.csv', line: 98, column: 'period', code: 'period-out-of-range' }],
  });
  expect(await statusOf(service.api.call('GET', '/v1/runs/12'))).toBe(404);
});

const withLastRowTwice = (bundle) => ({
  ...bundle,
  'volumes.csv': bundle['volumes.csv'].replace(/.*\n(.*\n)$/, '$1$1'),
});

test('a fault in the last volume row leaves no row of the run in any table, and its number is free', async () => {
  const bundle = await prepared(17);
  expect(await answer(service.api.sendRun(withLastRowTwice(bundle)))).toMatchObject({
    status: 422,
    body: { errors: [{ file: 'volumes.csv', line: 1153, code: 'duplicate-row' }] },
  });
  expect(await tablesThatHold(service, 17)).toEqual(['audit_entries']);
  expect(await answer(service.api.sendRun(bundle))).toMatchObject({ status: 202, body: { volumeRows: 1152 } });
  expect(await tablesThatHold(service, 17)).toEqual(expect.arrayContaining(['run_bm_units', 'disconnections']));
});

test('a faulty run under a number that is taken is told of its faults first', async () => {
  const bundle = await prepared(18);
  await service.api.load(bundle);
  expect(await statusOf(service.api.sendRun(withLastRowTwice(bundle)))).toBe(422);
});

test.each([
  ['a part that a run does not have', ['run', 'volume'], 'unexpected-file'],
  ['a part sent twice', ['run', 'run'], 'conflicting-files'],
])('refuses %s', async (_, fields, code) => {
  const form = formOf(fields.map((field) => [field, 'file', '{}']));
  expect(await answer(service.api.call('POST', '/v1/runs', form))).toMatchObject({
    status: 422,
    body: { errors: [{ code }] },
  });
});

test('hold=warnings holds a run only if it has warnings, which stay with it', async () => {
  const { api } = await ownService();
  expect(await api.load(sampleBundle({ runNumber: 13 }), '?hold=warnings')).toMatchObject({
    state: 'published',
    warnings: [],
  });
  const idle = { ...sampleBundle({ runNumber: 14 }), 'disconnections.csv': undefined };
  expect(await api.load(idle, '?hold=warnings')).toMatchObject({
    state: 'held',
    warnings: [{ code: 'event-without-rows' }],
  });
  expect((await read(api, '/v1/runs?state=held')).runs).toMatchObject([{ runNumber: 14 }]);
});

test('other bytes under the number of a held run are told to delete it first', async () => {
  await service.api.load(sampleBundle({ runNumber: 16 }), '?hold=true');
  expect((await answer(service.api.sendRun(sampleBundle({ runNumber: 16, readings: 1 })))).body.detail).toContain(
    'DELETE /v1/runs/16',
  );
});

test('a misspelt hold is refused, so that nothing is published by mistake', async () => {
  expect(await statusOf(service.api.sendRun(await prepared(15), '?Hold=true'))).toBe(400);
});
