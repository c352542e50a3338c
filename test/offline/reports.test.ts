import path from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { checkFlows, diffFlows, readReports } from '../../src/index.js';
import { oneFileAs, oneTable } from '../../src/offline/convert.js';
import { withFiles } from '../../src/offline/finding/find-files.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { expectedOf, inputOf, mapValues, readFolder, resealed } from '../helpers/bundles.js';
import { volumesOfFiles } from '../helpers/flow-files.js';
import { packed, REPORTS, workedBlock } from '../helpers/reports.js';
import { command, tempFolder } from '../helpers/service.js';

const FLOWS = readFolder(expectedOf('worked-example'));
const [D0397, D0400] = ['D0397', 'D0400'].map((flow) => FLOWS[`${flow}_X_ALFA_20250115_SF_1.txt`]);
const [REP003, REP004, REP006] = REPORTS.map((name) => JSON.stringify(workedBlock(name)));
const IN_GROUP_B = REP003.replace('"_A"', '"_B"').replaceAll('2__AALFA', '2__BALFA');
const ALTERED = REP003.replace('616.304348', '616.305348');

const folderOf = (files) => writeBundle(tempFolder(), files);
const faultsOf = async (files) =>
  (await checkFlows(folderOf(files))).files.flatMap(({ faults }) =>
    faults.map(({ file, message }) => `${path.basename(file)}: ${message}`),
  );
const totalOf = async (files, query) =>
  (await volumesOfFiles([folderOf(files)], query)).rows.map((row) => [row.uncorrectedMwh, row.correctedMwh]);
async function differences(left, right) {
  const rows = [];
  const onDifference = ({ flow, record, key, field, left }) => rows.push([flow, record, key, field || left].join(' '));
  const { ok } = await diffFlows(folderOf(left), folderOf(right), { onDifference });
  expect(ok).toBe(rows.length === 0);
  return rows;
}

test("check holds a run's reports against each other and its D0400, and tells a copy from a rival", async () => {
  const message = JSON.stringify(packed(workedBlock('REP-003')));
  expect(await faultsOf({ ...FLOWS, list: `[${REP006},${REP003},${REP004}]`, message })).toEqual([]);
  expect(await faultsOf({ REP003, D0400: resealed(D0400.replaceAll('2__AALFA000', '2__AALFA001')) })).toContainEqual(
    expect.stringMatching(/^REP003: .*D0400/),
  );
  expect(await faultsOf({ a: REP003, b: ALTERED })).toEqual([
    expect.stringMatching(/^b: it and .*a both claim to be the REP-003 of run 1 for ALFA in _A/),
  ]);
  expect(await faultsOf({ number: REP003.replace('"616.304348"', '616.304348') })).toHaveLength(1);
  expect(await faultsOf({ cut: REP003.slice(0, -9), REP004 })).toEqual([expect.stringMatching(/^cut: /)]);
});

test('convert makes one table of a file of reports, or of one report from many files', async () => {
  const converted = (files, convert) => withFiles([folderOf(files)], {}, (found) => text(convert(found)));
  const alone = ([file]) => oneFileAs(file, 'csv', {});
  const table = await converted({ a: `[${REP003},${IN_GROUP_B}]` }, alone);
  expect(table.split('\r\n')).toHaveLength(2 + 2 * 5 * 48);
  const many = { a: IN_GROUP_B, b: `[${REP004},${REP003}]`, 'run.json': '{}', D0400 };
  expect(await converted(many, (found) => oneTable(found, { flow: 'REP-003', onNote() {} }))).toBe(table);
  await expect(converted({ b: many.b }, alone)).rejects.toThrow('holds REP-004 and REP-003. Choose one with --flow');
});

test.each(Object.entries({ REP006, D0397 }))(
  'volumes of a REP-003 take their directions from a %s',
  async (_, source) => {
    // Each period is 616.304348 + 30.978261 + 400 - 97.282609 - 50, which is 900.
    expect(await totalOf({ REP003, source })).toEqual([['42240.000000', '43200.000000']]);
  },
);

test('volumes never guess a direction, and take it from --classes', async () => {
  await expect(totalOf({ REP003 })).rejects.toThrow(/import or export on 2025-01-15: 108, 109, .*--classes/);
  expect(await totalOf({ REP003 }, { by: ['ccc'] })).toHaveLength(5);
  const classes = path.join(inputOf('worked-example'), 'cccs.csv');
  const { stdout } = await command(['volumes', folderOf({ REP003, IN_GROUP_B }), '--classes', classes]);
  expect(stdout).toContain('2025-01-15,SF,1,84480.000000,86400.000000');
});

test('a run that is there in two forms counts once, and a GSP Group without its REP-003 is named', async () => {
  expect(await totalOf({ REP003, REP006, D0400 })).toEqual([['42240.0000', '43200.0000']]);
  const { notes } = await volumesOfFiles([folderOf({ IN_GROUP_B, REP006 })]);
  expect(notes).toEqual(['2025-01-15: there is no D0400 or REP-003 of run 1 (SF) for ALFA in _A.']);
});

test('diff holds a REP-003 against another, and against a D0400 over the groups that it covers', async () => {
  const changed = 'REP-003 SEZ _A/2__AALFA000/108/1 correctedConsumption';
  expect(await differences({ REP003, IN_GROUP_B, REP004 }, { ALTERED, REP004 })).toEqual([
    changed,
    'REP-003 GSP _B present',
  ]);
  const twoGroups = resealed(D0400.replace(/^GSP[\s\S]*(?=^ZPT)/m, (group) => group + group.replaceAll('_A', '_B')));
  expect(await differences({ twoGroups }, { REP003 })).toEqual([]);
  expect(await differences({ ALTERED }, { twoGroups })).toEqual([changed]);
  const otherUnit = mapValues({ D0400 }, (flow) => resealed(flow.replaceAll('2__AALFA000', '2__AALFA001')));
  expect(await differences({ REP003 }, otherUnit)).toEqual([
    'REP-003 BM1 _A/2__AALFA000 present',
    'REP-003 BM1 _A/2__AALFA001 absent',
  ]);
});

test("the library gives a report's records with D0400's names", async () => {
  const periods = [];
  for await (const record of readReports(path.join(folderOf({ REP003 }), 'REP003')))
    if (record.id === 'SEZ') periods.push(record);
  expect([periods.length, periods[1]]).toMatchObject([
    5 * 48,
    {
      report: { flow: 'REP-003' },
      key: ['_A', '2__AALFA000', '108'],
      period: 2,
      fields: { correctedConsumption: '616.304348', losses: null },
    },
  ]);
});
