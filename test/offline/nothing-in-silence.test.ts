// Each of these could give a wrong or incomplete answer with no word and no fault.

import { expect, test } from 'vitest';
import { FLOWS as CATALOGUE } from '../../src/catalogue.js';
import { learnLayouts } from '../../src/flows/learning/learn.js';
import { diffFlows } from '../../src/index.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { expectedOf, readFolder, resealed } from '../helpers/bundles.js';
import { volumesOfFiles } from '../helpers/flow-files.js';
import { zipOf } from '../helpers/packing.js';
import { workedBlock } from '../helpers/reports.js';
import { tempFolder } from '../helpers/service.js';

const NAME = 'D0400_X_ALFA_20250115_SF_1';
const FLOWS = readFolder(expectedOf('worked-example'));
const [D0397, D0400] = [FLOWS['D0397_X_ALFA_20250115_SF_1.txt'], FLOWS[`${NAME}.txt`]];
const ALTERED = resealed(D0400.replace('616.3043', '616.9999'));
const [REP003, REP006] = ['REP-003', 'REP-006'].map((name) => JSON.stringify(workedBlock(name)));
const IN_GROUP_B = REP003.replace('"_A"', '"_B"').replaceAll('2__AALFA', '2__BALFA');

const asRun2 = (report) => report.replaceAll('"SF"', '"R1"').replace('"runNumber":1', '"runNumber":2');
const folderOf = (files) => writeBundle(tempFolder(), files);

const notesOfVolumes = async (files, query) => (await volumesOfFiles([folderOf(files)], query)).notes.join('\n');

test('a reissue that a browser has renamed still replaces an earlier one', async () => {
  const right = folderOf({ [`${NAME}_v2.txt`]: D0400, [`${NAME}_v3 (1).txt`]: ALTERED });
  expect(await diffFlows(folderOf({ D0400 }), right)).toMatchObject({
    ok: false,
    faults: [],
    flows: [{ different: 1 }],
  });
});

test('a test file does not hide a live one from diff', async () => {
  const testRun = resealed(D0400.replace('|OPER', '|TE01').replace('|SF|SF|1|', '|SF|SF|9|'));
  const { ok, faults } = await diffFlows(folderOf({ D0400 }), folderOf({ live: ALTERED, testRun }));
  expect([ok, faults[0].message]).toEqual([false, expect.stringMatching(/test/i)]);
});

test("diff does not let an earlier run's file stand in for one that the latest run lacks", async () => {
  const inRun2 = resealed(D0400.replace('|SF|SF|1|', '|SF|SF|2|'));
  const { ok, flows } = await diffFlows(folderOf({ D0397, D0400, inRun2 }), folderOf({ D0397, D0400 }));
  expect([ok, flows[0]]).toEqual([false, expect.objectContaining({ flow: 'D0397', onlyRight: 1 })]);
});

test("a number that one side's layout lacks is not taken for compared", async () => {
  const fields = { MCC: ['cccId', 'marketSegment', 'connectionType', 'componentIndicator', 'measurementQuantity'] };
  const withoutWeights = resealed(D0400.replace(/^(MCC\|\d+)\|[\d.]+/gm, '$1'));
  const report = await diffFlows(folderOf({ D0400 }), folderOf({ withoutWeights }), { layouts: { D0400: { fields } } });
  expect(report).toMatchObject({ ok: false, uncomparedFields: ['D0400 MCC scalingWeight'] });
});

test('no layout is learnt where two known orders of fields both fit', async () => {
  const swapped = {
    version: '002',
    fields: { '07Z': ['period', 'periodLabel', 'correctedTotal', 'uncorrectedTotal'] },
  };
  const learn = (content) =>
    learnLayouts(
      [{ name: 'theirs', bytes: () => [Buffer.from(resealed(content))] }],
      CATALOGUE.withEditions({ D0400: swapped }),
    );
  expect((await learn(D0400.replace('D0400001', 'D0400003'))).faults).toMatchObject([
    { message: expect.stringContaining('two known orders') },
  ]);
  expect(await learn(D0400.replaceAll('\nSEZ|', '\nSEX|'))).toMatchObject({
    faults: [],
    editions: [{ D0400: { groupIds: { SEZ: 'SEX' } } }],
  });
  expect((await learn(D0400.replaceAll('\nSEZ|', '\nSEX|'))).editions[0].D0400.fields).toBeUndefined();
});

test('a GSP Group that one date lacks is named', async () => {
  const files = { REP003, IN_GROUP_B, REP006, next: REP003.replaceAll('2025-01-15', '2025-01-16') };
  expect(await notesOfVolumes(files)).toContain('Other dates have ALFA in _B, but these do not: 2025-01-16.');
});

test("a GSP Group's missing report is not taken for a change", async () => {
  const files = { REP003, REP006, a: asRun2(REP003), b: asRun2(IN_GROUP_B) };
  await expect(notesOfVolumes(files, { against: 'SF' })).rejects.toThrow(
    'ALFA in _B has volumes in only one of runs 1 and 2',
  );
  expect(await notesOfVolumes(files, { against: 'SF', gspGroup: '_A' })).toContain('ALFA in _B');
});

test('a GSP Group that only a D0397 lists is named', async () => {
  const twoGroups = resealed(D0397.replace(/^GSP[\s\S]*(?=^ZPT)/m, (group) => group + group.replaceAll('_A', '_B')));
  expect(await notesOfVolumes({ REP003, twoGroups })).toBe(
    '2025-01-15: there is no D0400 or REP-003 of run 1 (SF) for ALFA in _B.',
  );
  expect(await notesOfVolumes({ REP003, IN_GROUP_B, twoGroups })).toBe('');
  expect(await notesOfVolumes({ REP003, cut: twoGroups.slice(0, -200) }, { by: ['ccc'] })).toMatch(
    /cut cannot be read, so a GSP Group that only it lists is not named/,
  );
});

function legacyReport() {
  const legacy = JSON.parse(REP003.replaceAll('REP003-R017', 'REP003-R020').replaceAll('REP003-', 'REP003A-'));
  const [unit] = legacy['REP003A-R015'][0]['REP003A-R016'];
  const [{ R017: _, ...periods }] = unit['REP003A-R020'];
  unit['REP003A-R020'] = [{ ...periods, R020: { CCCID: 1, GSPGroupCorrectionScalingWeight: '1.00' } }];
  return JSON.stringify(legacy);
}

test('the legacy classes alone are not taken for a whole run', async () => {
  expect(await notesOfVolumes({ legacy: legacyReport() }, { by: ['ccc'] })).toContain(
    'no D0400 or REP-003 of run 1 (SF) for ALFA in _A',
  );
});

test('a run that lacks the legacy classes of another is named', async () => {
  const files = { REP003, REP006, legacy: legacyReport() };
  const query = { by: ['ccc'], classes: [{ id: 1, measurementQuantity: 'AI' }] };
  expect(await notesOfVolumes(files, query)).toBe('');
  expect(await notesOfVolumes({ ...files, next: REP003.replaceAll('2025-01-15', '2025-01-16') }, query)).toBe(
    'Other runs have a REP-003A for ALFA in _A, but these do not: run 1 (2025-01-16 SF).',
  );
  expect(await notesOfVolumes({ ...files, later: asRun2(REP003) }, { ...query, against: 'SF' })).toBe(
    'Other runs have a REP-003A for ALFA in _A, but these do not: run 2 (2025-01-15 R1).',
  );
});

test.each([
  ['a misnamed list', async () => REP003.replace('REP003-R016', 'REP003-R016s'), 'rename that list'],
  ['a list with a stray first entry', async () => `[{"exportedAt":"today"},${IN_GROUP_B}]`, 'not a DIP message'],
  ['a zip in a zip', async () => zipOf({ 'files.zip': await zipOf({ D0400 }) }), 'files.zip'],
])('%s is refused, and not left out of the total', async (_, content, cause) => {
  await expect(notesOfVolumes({ REP006, other: await content() })).rejects.toThrow(cause);
});

test("a flow that fits no layout is named, since its run may be the date's current one", async () => {
  const theirs = resealed(D0397.replace('\nZPD|', '\nZPX|').replace('\nHDR|', '\nHDX|'));
  expect(await notesOfVolumes({ D0400, theirs })).toMatch(/theirs fits no known layout/);
});
