import { expect, test } from 'vitest';
import { writeBundle } from '../../tools/harness/scratch.js';
import { expectedOf, readFolder, resealed } from '../helpers/bundles.js';
import { volumesOfFiles } from '../helpers/flow-files.js';
import { command, tempFolder } from '../helpers/service.js';

const FILES = readFolder(expectedOf('worked-example'));
const NAME = 'D0400_X_ALFA_20250115_SF_1.txt';
const D0400 = FILES[NAME];

const volumesOf = (files, query, options) => volumesOfFiles([writeBundle(tempFolder(), files)], query, options);
const asRun2 = (text) => resealed(text.replace(/^ZPD.*/m, 'ZPD|20250115|R1|R1|2|'));

test('svaa volumes writes import less export from a folder, and names what it lacks and leaves out', async () => {
  const folder = writeBundle(tempFolder(), { ...FILES, 'notes.txt': 'January' });
  // Each period is 600 + 30 + 400 - 100 - 50 before correction, and the take of 900 after it.
  expect(await command(['volumes', folder, '--to', '2025-01-16'])).toEqual({
    status: 0,
    stdout:
      'settlement_date,settlement_code,run_number,uncorrected_mwh,corrected_mwh\r\n2025-01-15,SF,1,42240.0000,43200.0000\r\n',
    stderr: expect.stringMatching(/notes.txt is not a flow file.*\n.*no rows: 2025-01-16\n$/),
  });
});

test.each([
  ['is cut short', D0400.slice(0, -200), /D0400.*(no ZPT trailer|fields|should be)/],
  ['is empty', '', /D0400.*the file is empty/],
  ['was altered', D0400.replace('600.0000', '700.0000'), /the file has been altered/],
  ['is of an unknown version', resealed(D0400.replace('D0400001', 'D0400007')), /not known.*svaa layouts/],
  ['lacks a period', resealed(D0400.replace(/SEZ\|7\|.*\n/, '')), /:9: SEZ: .* periods 1 to 48/],
  ['lacks a figure', resealed(D0400.replace('616.3043', '')), /period 1 .* has no correctedConsumption/],
  ['has a class twice', resealed(D0400.replace('MCC|109|', 'MCC|108|')), /line 8 has the same ids/],
])('gives no total if a D0400 %s', async (_, text, message) => {
  await expect(volumesOf({ ...FILES, [NAME]: text }, { by: ['ccc'] })).rejects.toThrow(message);
});

test("a date whose current run has no D0400 is missing, and is not given an older run's figures", async () => {
  const files = { ...FILES, later: asRun2(FILES['D0397_X_ALFA_20250115_SF_1.txt']) };
  expect(await volumesOf(files)).toMatchObject({
    rows: [],
    missingDates: ['2025-01-15'],
    notes: expect.arrayContaining(['2025-01-15: there is no D0400 or REP-003 of run 2 (R1) for ALFA.']),
  });
  expect((await volumesOf(files, { code: 'SF' })).rows).toHaveLength(1);
});

test('names a supplier that a total lacks, and gives no change for it', async () => {
  const files = { ...FILES, later: asRun2(D0400), other: resealed(D0400.replaceAll('ALFA', 'BRVO')) };
  expect((await volumesOf(files)).notes).toContain('2025-01-15: there is no D0400 or REP-003 of run 2 (R1) for BRVO.');
  await expect(volumesOf(files, { against: 'SF' })).rejects.toThrow('BRVO has volumes in only one of runs 1 and 2');
});

test('refuses a filter that matches nothing, rather than give days of zeros', async () => {
  await expect(volumesOf(FILES, { gspGroup: '_Z' })).rejects.toThrow('There is no GSP Group _Z');
  await expect(volumesOf(FILES, { supplier: 'ZULU' })).rejects.toThrow('no D0400 or REP-003 of ZULU');
});

test('splits a change by the factor that the largest class shows', async () => {
  // Class 108 shows a factor of 616.3043 / 600. Class 109 has weight 1.2, and grows from 30 to 90 in period 1.
  const later = asRun2(D0400.replace('30.0000||30.9783', '90.0000||93.0000'));
  const { rows } = await volumesOf({ ...FILES, later }, { against: 'SF', by: ['ccc'], ccc: 109 });
  // 60 x (1 + 1.2 x 16.3043 / 600) is 61.956516.
  expect(rows).toMatchObject([{ changeMwh: '62.0217', dueToVolumeMwh: '61.956516', dueToCorrectionMwh: '0.065184' }]);
});

test("prints the places of the files' own edition", async () => {
  const layouts = [{ D0400: { decimalPlaces: { SEZ: 6 } } }];
  const finer = resealed(
    D0400.replace(/^(SEZ|TLD).*/gm, (line) => line.replace(/\.\d{4}/g, '$&00')).replace('616.304300', '616.304348'),
  );
  const { rows } = await volumesOf({ finer, '.svaa-layouts.json': JSON.stringify(layouts) }, { by: ['period'] });
  // 616.304348 + 30.9783 + 400 - 97.2826 - 50
  expect(rows[0].correctedMwh).toBe('900.000048');
});
