import { text } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { FLOWS } from '../../src/catalogue.js';
import { convert } from '../../src/flows/forms/convert.js';
import { expectedOf, readFolder, resealed } from '../helpers/bundles.js';

const FILES = {
  ...readFolder(expectedOf('worked-example')),
  ...readFolder(expectedOf('demand-control')),
  ...readFolder(expectedOf('long-day')),
};
const D0400 = FILES['D0400_X_ALFA_20250115_SF_1.txt'];

const as = (form, file, options) => text(convert('file', [Buffer.from(file)], FLOWS, form, options));
const rowsOf = async (file, options) => parse(await as('csv', file, options), { columns: true });
const count = (value) =>
  (Array.isArray(value) ? 0 : 1) +
  Object.values(value)
    .filter((each) => each instanceof Object)
    .reduce((sum, each) => sum + count(each), 0);

test('a user file is the same body with a bar after each record, and converts back', async () => {
  const userFile = await as('zhv', D0400);
  expect(userFile.split('\n')).toEqual([
    'ZHV|0000000004|D0400001|G|EVAS|X|ALFA|20260101090000||||OPER|',
    ...D0400.split('\n')
      .slice(1, -2)
      .map((line) => `${line}|`),
    'ZPT|0000000004|306||1|20260101090000|',
    '',
  ]);
  expect(await as('pool', userFile)).toBe(D0400);
});

test('JSON is nested, with named fields and decimals as strings', async () => {
  const json = JSON.parse(await as('json', D0400));
  expect(json).toMatchObject({
    header: { flow: 'D0400' },
    run: { settlementDate: '2025-01-15', runNumber: 1 },
    supplier: { supplierId: 'ALFA' },
  });
  const [unit] = json.gspGroups[0].bmUnits;
  expect(unit).toMatchObject({ bmUnitId: '2__AALFA000', isDefault: true });
  expect(unit.classes[0].periods[0]).toEqual({
    period: 1,
    periodLabel: '00:30',
    consumption: '600.0000',
    losses: null,
    correctedConsumption: '616.3043',
    correctedLosses: null,
  });
});

test('JSON has an object for every record, and an array for a group with none', async () => {
  for (const file of Object.values(FILES)) {
    const { header: _, ...body } = JSON.parse(await as('json', file));
    expect(count(body) - 1).toBe(file.split('\n').length - 3);
  }
  expect(JSON.parse(await as('json', FILES['D0400_X_IDLE_20190809_R1_2.txt'])).gspGroups).toEqual([]);
});

test("CSV has a row for each period record, with its parents' keys", async () => {
  const rows = await rowsOf(D0400);
  expect(rows).toHaveLength(5 * 48);
  expect(rows[49]).toMatchObject({
    run_number: '1',
    supplier_id: 'ALFA',
    gsp_group_id: '_A',
    bm_unit_id: '2__AALFA000',
    ccc_id: '109',
    period: '2',
    losses: '30.0000',
    period_start_utc: '2025-01-15T00:30:00Z',
  });
});

test('CSV tells the two passes through the repeated hour apart', async () => {
  const rows = await rowsOf(Object.entries(FILES).find(([name]) => /D0399.*20251026/.test(name))[1]);
  expect(rows.slice(0, 5).map((row) => row.period_start_utc.slice(8, 16))).toEqual([
    '25T23:00',
    '25T23:30',
    '26T00:00',
    '26T00:30',
    '26T01:00',
  ]);
});

test('CSV gives the kind of row that is chosen, and names the choices', async () => {
  expect(await rowsOf(D0400, { rows: 'unitDaily' })).toMatchObject([{ uncorrected_total: '42240.0000' }]);
  expect(await rowsOf(D0400, { rows: '07Z' })).toHaveLength(48);
  await expect(rowsOf(D0400, { rows: 'nope' })).rejects.toThrow('choose periods, daily, unitPeriods or unitDaily');
});

test('CSV keeps text as text, and negative numbers as numbers', async () => {
  const [row] = await rowsOf(resealed(D0400.replace('Eastern', '=SUM(1,"2")').replace('600.0000', '-600.0000')));
  expect([row.gsp_group_name, row.consumption]).toEqual(['\'=SUM(1,"2")', '-600.0000']);
  const disconnections = FILES['D0401_X_BRVO_20190809_R1_2_DCE00201.txt'];
  expect((await rowsOf(disconnections)).map((each) => each.tariff_id)).toContain("'1E1");
  expect((await rowsOf(disconnections, { plain: true })).map((each) => each.tariff_id)).toContain('1E1');
});
