import { beforeEach, expect, test } from 'vitest';
import { scenario } from '../helpers/bundles.js';
import { read, sharedService } from '../helpers/service.js';

const service = sharedService();
const PLAIN = scenario('worked-example');
const WITH_RIVAL = { ...PLAIN, 'suppliers.csv': `${PLAIN['suppliers.csv']}BRVO,Bravo Power plc,BRVO,2024-01-01,\n` };
let lastRunNumber = 0;

const weighted = (weight) => ({ 'cccs.csv': PLAIN['cccs.csv'].replace('1.20', weight) });
const MOVED = {
  'suppliers.csv': WITH_RIVAL['suppliers.csv'],
  'bm_units.csv': PLAIN['bm_units.csv'].replace(',ALFA,', ',BRVO,'),
};

/** A run that brings only these tables. */
async function submit(tables, query = '?hold=true') {
  const {
    'suppliers.csv': _,
    'bm_units.csv': __,
    'cccs.csv': ___,
    ...run
  } = scenario('worked-example', { runNumber: ++lastRunNumber });
  return (await service.api.submit({ ...run, ...tables }, query)).runNumber;
}

const remove = async (runNumber) =>
  expect((await service.api.call('DELETE', `/v1/runs/${runNumber}`)).status).toBe(204);
const stored = async (kind, column) => (await read(service.api, `/v1/standing-data/${kind}`)).map((row) => row[column]);
const weightOfLosses = async () => (await stored('cccs', 'scaling_weight'))[1];
const preview = (runNumber) => read(service.api, `/v1/runs/${runNumber}/deletion`);

beforeEach(() => service.api.sendStandingData(PLAIN));

test("deleting a held run gives a moved BM Unit back, so the next run's volumes are not in a rival's file", async () => {
  const held = await submit(MOVED);
  const tables = [
    { kind: 'suppliers', takenBack: 1, sentSince: 0, usedSince: 0 },
    { kind: 'bm-units', takenBack: 1, sentSince: 0, usedSince: 0 },
  ];
  expect(await preview(held)).toEqual({ tables, conflict: null });
  expect(await stored('bm-units', 'supplier_id')).toEqual(['BRVO']);
  await remove(held);
  expect([await stored('suppliers', 'supplier_id'), await stored('bm-units', 'supplier_id')]).toEqual([
    ['ALFA'],
    ['ALFA'],
  ]);
  const files = await service.api.filesOf(await submit({}));
  expect(new Set(files.map(({ recipient }) => recipient.id))).toEqual(new Set(['ALFA']));

  const { entries } = await read(service.api, `/v1/audit?run=${held}`);
  expect(entries[0]).toMatchObject({ action: 'run.deleted', details: { standingData: { tables } } });
  const ownersIn = (action) => {
    const { before, after } = entries.find(
      (entry) => entry.action === action && entry.details.kind === 'bm-units',
    ).details;
    return [before.rows[0].supplier_id, after.rows[0].supplier_id];
  };
  expect([ownersIn('standing-data.merged'), ownersIn('standing-data.taken-back')]).toEqual([
    ['ALFA', 'BRVO'],
    ['BRVO', 'ALFA'],
  ]);
});

test.each([
  ['the same weight, the first deleted first', '9.99', [0, 1], '9.99'],
  ['the same weight, the second deleted first', '9.99', [1, 0], '9.99'],
  ['two weights, the first deleted first', '5.00', [0, 1], '5.00'],
  ['two weights, the second deleted first', '5.00', [1, 0], '9.99'],
])('two held runs with %s leave no wrong weight behind', async (_, second, order, between) => {
  const runs = [await submit(weighted('9.99')), await submit(weighted(second))];
  await remove(runs[order[0]]);
  expect(await weightOfLosses()).toBe(between);
  await remove(runs[order[1]]);
  expect(await weightOfLosses()).toBe('1.20');
});

test.each(['POST', 'PUT'])('a row that a later %s has sent stays', async (method) => {
  const held = await submit(weighted('9.99'));
  await service.api.sendStandingData(weighted('9.99'), method);
  expect((await preview(held)).tables).toEqual([{ kind: 'cccs', takenBack: 0, sentSince: 1, usedSince: 0 }]);
  await remove(held);
  expect(await weightOfLosses()).toBe('9.99');
});

test('a row that a later run has used stays only while that run is published', async () => {
  const held = await submit(weighted('9.99'));
  const later = await submit({});
  expect((await preview(held)).tables).toMatchObject([{ takenBack: 1 }]);
  await service.api.call('POST', `/v1/runs/${later}/release`);
  expect((await preview(held)).tables).toEqual([{ kind: 'cccs', takenBack: 0, sentSince: 0, usedSince: 1 }]);
  await service.api.call('POST', `/v1/runs/${later}/withdraw`);
  await remove(held);
  expect(await weightOfLosses()).toBe('1.20');
});

test.each([
  ['changed it before', ['5.00', '9.99', null], [1, 0]],
  ['repeated it after', ['9.99', null, '9.99'], [0, 2]],
])('a row that a published run has used stays, though another deleted run %s', async (_, weights, deleted) => {
  const runs = [];
  for (const weight of weights) runs.push(await (weight ? submit(weighted(weight)) : submit({}, '?hold=false')));
  for (const index of deleted) await remove(runs[index]);
  expect(await weightOfLosses()).toBe('9.99');
});

test('nothing is taken back if what is left would be inconsistent', async () => {
  const held = await submit({ ...weighted('9.99'), 'suppliers.csv': WITH_RIVAL['suppliers.csv'] });
  await service.api.sendStandingData({ 'bm_units.csv': MOVED['bm_units.csv'] }, 'POST');
  expect(await preview(held)).toMatchObject({
    tables: [{ takenBack: 0 }, { takenBack: 0 }],
    conflict: expect.stringContaining('BRVO'),
  });
  await remove(held);
  expect([await stored('suppliers', 'supplier_id'), await weightOfLosses()]).toEqual([['ALFA', 'BRVO'], '9.99']);
});
