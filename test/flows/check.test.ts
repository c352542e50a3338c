import { expect, test } from 'vitest';
import { checkFlows } from '../../src/index.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { checksum, expectedOf, readFolder, resealed, SCENARIOS } from '../helpers/bundles.js';
import { tempFolder } from '../helpers/service.js';

const FILES = readFolder(expectedOf('worked-example'));
const [D0397, D0398, D0399, D0400] = Object.keys(FILES);

async function faultsOf(files) {
  const report = await checkFlows(writeBundle(tempFolder(), files));
  const faults = report.files.flatMap((file) => file.faults);
  expect(report.ok).toBe(faults.length === 0);
  return faults;
}

test.each(SCENARIOS)('finds nothing wrong with the files of %s', async (name) => {
  expect(await faultsOf(readFolder(expectedOf(name)))).toEqual([]);
});

test.each([
  [
    'a wrong daily total',
    /TLD\|28800.0000/,
    'TLD|28800.0001',
    { line: 57, record: 'TLD', field: 'consumption', value: '28800.0001' },
  ],
  [
    'too few decimal places',
    '616.3043',
    '616.304',
    { line: 9, record: 'SEZ', field: 'correctedConsumption', value: '616.304' },
  ],
  ['a zero with a sign', '600.0000', '-0.0000', { line: 9, field: 'consumption' }],
  ['a value in the wrong pair of fields', '|600.0000||', '|600.0000|1.0000|', { line: 9, field: 'losses' }],
  ['a missing field', 'BM1|2__AALFA000|T', 'BM1|2__AALFA000', { line: 7, record: 'BM1' }],
  ['a date that does not exist', '20250206|1', '20250230|1', { line: 4, field: 'runDate' }],
  ['a wrong label', '|00:30|', '|00:00|', { line: 9, field: 'periodLabel' }],
  ['a missing period', /SEZ\|2\|.*\n/, '', { line: 10, field: 'period', value: '3' }],
  ['a day that stops early', /SEZ\|48\|.*\n/, '', { line: 55, field: 'period', value: '47' }],
  ['a missing total', /TLD.*\n/, '', { line: 57, message: 'TLD is missing before this record' }],
  ['an unknown record', 'GSP|', 'XYZ|1\nGSP|', { line: 6, record: 'XYZ' }],
  ['a record out of place', 'BM1|', 'SUP|ALFA|Again\nBM1|', { line: 7, record: 'SUP' }],
  ['classes out of order', 'MCC|109', 'MCC|107', { line: 58, field: 'cccId' }],
  ["another supplier's body", 'SUP|ALFA', 'SUP|BRVO', { line: 5, field: 'supplierId' }],
  ['two run numbers', 'ZPD|20250115|SF|SF|1', 'ZPD|20250115|SF|SF|2', { line: 4, field: 'runNumber' }],
  [
    'a unit total that is not its classes',
    /07Z\|1\|00:30\|880.0000(.*\n07Z\|2\|01:00\|)880/,
    '07Z|1|00:30|881.0000$1879',
    { record: '07Z', field: 'uncorrected' },
  ],
])('finds %s', async (_, from, to, fault) => {
  expect((await faultsOf({ [D0400]: resealed(FILES[D0400].replace(from, to)) }))[0]).toMatchObject(fault);
});

test.each([
  ['a changed letter', (text) => text.replace('Alfa', 'Alfb'), { record: 'ZPT', field: 'checksum' }],
  ['a wrong record count', (text) => text.replace(/ZPT\|\d+/, 'ZPT|99'), { field: 'records', value: '99' }],
  ['a missing trailer', (text) => text.replace(/ZPT.*\n/, ''), { message: expect.stringContaining('cut short') }],
  ['a record after the trailer', (text) => `${text}IDS|LATE\n`, { record: 'IDS' }],
  ['an endless line', () => 'Z'.repeat(200_000), { message: expect.stringContaining('64 KiB') }],
  ['a byte-order mark', (text) => `\ufeff${text}`, { message: expect.stringContaining('byte-order mark') }],
  ['an empty file', () => '', { message: 'the file is empty' }],
])('finds %s in the envelope', async (_, change, fault) => {
  expect(await faultsOf({ [D0398]: change(FILES[D0398]) })).toMatchObject([fault]);
});

test('a file that is cut short has that one fault', async () => {
  expect(await faultsOf({ ...FILES, [D0400]: FILES[D0400].split('\n').slice(0, 50).join('\n') })).toMatchObject([
    { message: expect.stringContaining('cut short') },
  ]);
});

test('checks only the envelope of an unknown flow, and takes a checksum over the short header', async () => {
  const sum = checksum(['ZHD|D0999001|R|WIRE|G|EVAS|20250206093000', 'ANY|thing']);
  const folder = writeBundle(tempFolder(), {
    other: `ZHD||D0999001|R|WIRE|G|EVAS|20250206093000||||OPER\r\nANY|thing\r\nZPT|3|${sum}`,
  });
  expect(await checkFlows(folder)).toMatchObject({ ok: true, files: [{ known: false, records: 3 }] });
});

test.each([
  [
    'takes a figure within the tolerance',
    D0400,
    [
      ['616.3043', '616.3045'],
      ['29582.6064', '29582.6066'],
    ],
    [],
  ],
  [
    'finds one just outside it',
    D0397,
    [
      ['616.304', '616.305'],
      ['29582.592', '29582.593'],
    ],
    [{ line: 8, field: 'corrected' }],
  ],
  ['finds a name that differs', D0400, [['Alfa Energy Ltd', 'Alfa Ltd']], Array(3).fill({ field: 'supplierName' })],
  [
    "finds a supplier's volume above the market's",
    D0399,
    [['600.000||616.304', '599.000||615.277']],
    [{ line: 8, field: 'consumption' }],
  ],
])("between one recipient's flows, %s", async (_, name, changes, expected) => {
  const changed = resealed(changes.reduce((text, [from, to]) => text.replace(from, to), FILES[name]));
  expect(await faultsOf({ ...FILES, [name]: changed })).toMatchObject(expected);
});
