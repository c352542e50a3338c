import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { checksum, inputOf, scenario } from '../helpers/bundles.js';
import { caseOf, checkOnDisk, folderOf } from '../helpers/on-disk.js';
import { zipOf } from '../helpers/packing.js';

const { 'takes.csv': TAKES, ...WITHOUT_TAKES } = scenario('worked-example');
const PLAIN = await checkOnDisk(inputOf('worked-example'));
const YEAR = readFileSync(caseOf('agv-year-zip/AGV_2025.zip'));

function flowOf({ date = '20250115', cdcaRun = 3, take = 'I|900.0000' } = {}) {
  const records = [
    'AAA|C0291002|D|20250206073000|CD|UKDC|PB|PORTAL|500001|OPER|',
    `AGV|_A|${date}|SF|${cdcaRun}|20250205|`,
    ...Array.from({ length: 48 }, (_, i) => `AGP|${i + 1}|F|${take}|`),
  ];
  return `${records.join('\n')}\nZZZ|${records.length + 1}|${checksum(records)}|\n`;
}

const checkWith = (files) => checkOnDisk(folderOf({ ...WITHOUT_TAKES, ...files }));
const firstTake = async (files) => (await checkWith(files)).run.outline.gspGroups[0].corrections[0].take;

test("Elexon's flow of takes is read under any name, and with any line ends", async () => {
  expect(await checkWith({ download: flowOf().replaceAll('\n', '\r\n') })).toEqual(PLAIN);
  expect(await firstTake({ 'takes.csv': flowOf({ take: 'E|12.3456' }) })).toBe(-12_345_600n);
});

test.each([
  ['a changed digit', (flow) => flow.replace('900.0000', '800.0000'), 'checksum-mismatch'],
  ['a record left out', (flow) => flow.replace(/AGP\|7\|.*\n/, ''), 'row-count-mismatch'],
  ['no trailer', (flow) => flow.replace(/ZZZ.*\n/, ''), 'row-count-mismatch'],
  ['a second flow after it', (flow) => flow + flow, 'malformed-row'],
  ['a period before any group', (flow) => flow.replace(/AGV.*\n/, ''), 'malformed-row'],
  ['another version', (flow) => flow.replace('C0291002', 'C0291003'), 'invalid-value'],
  ['another date', () => flowOf({ date: '20250116' }), 'wrong-run'],
])('a flow with %s is refused', async (_, spoil, code) => {
  expect((await checkWith({ C0291: spoil(flowOf()) })).errors).toMatchObject([{ file: 'C0291', code }]);
});

test.each([
  ['is cut short', gzipSync(flowOf({ cdcaRun: 4 })).subarray(0, -20)],
  ['is empty', ''],
  ["is a proxy's error page", '<html><h1>Bad gateway</h1></html>'],
])("a later download that %s is refused, and not passed over for an earlier one's takes", async (_, content) => {
  const file = 'C0291_20250115_SF_20250207073000.gz';
  const { errors } = await checkWith({ 'C0291_20250115_SF_20250206073000.gz': gzipSync(flowOf()), [file]: content });
  expect(errors).toMatchObject([{ file, code: 'unreadable-archive' }]);
});

test('notes about an export are only warned of', async () => {
  const { warnings } = await checkWith({ C0291: flowOf(), 'C0291_notes.csv': 'Sent on Monday\n' });
  expect(warnings).toMatchObject([{ file: 'C0291_notes.csv', code: 'ignored-file' }]);
});

test('the highest CDCA run of all the files counts', async () => {
  const files = {
    a: flowOf({ date: '20250114', cdcaRun: 99 }),
    b: flowOf({ cdcaRun: 9, take: 'I|901' }),
    'c.zip': YEAR,
  };
  expect(await firstTake(files)).toBe(901_000_000n);
});

test('files that overlap are read if they agree, and refused if they do not', async () => {
  expect(await checkWith({ a: flowOf(), b: flowOf() })).toEqual(PLAIN);
  expect((await checkWith({ a: flowOf(), b: flowOf({ take: 'I|901' }) })).errors[0]).toMatchObject({
    file: 'b',
    code: 'duplicate-row',
    message: expect.stringContaining('line 3 of a'),
  });
});

test('an export beside takes.csv is refused', async () => {
  expect((await checkWith({ a: flowOf(), 'takes.csv': TAKES })).errors).toMatchObject([{ code: 'conflicting-files' }]);
});

test('a file in a zip of takes that is not one of them gives a warning', async () => {
  const { run, warnings } = await checkWith({ 'year.zip': await zipOf({ 'read me': 'x', 'days/15': flowOf() }) });
  expect(run).toEqual(PLAIN.run);
  expect(warnings).toMatchObject([{ file: 'year.zip/read me', code: 'ignored-file' }]);
});
