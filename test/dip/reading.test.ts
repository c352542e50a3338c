import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NotAReport } from '../../src/dip/faults.js';
import { jsonValues, NUMBER_MARK } from '../../src/dip/reading/json-values.js';
import { digestOf, subjectsOf } from '../../src/dip/reading/read-reports.js';
import { leavesOf, messageOf, packed, reportsIn, workedBlock } from '../helpers/reports.js';

const TAKE = JSON.stringify(workedBlock('REP-004'));
const FIRST_TAKE = '$.REP004-R009.REP004-R026[0].supplierDeemedTake';
const PACKED = '$.payload.CustomBlock.P03.compressedReport';
const withTake = (text) => TAKE.replace('"900.000000"', text);
const digestsOf = async (content, options) => (await reportsIn(content, options)).map(digestOf);
const firstTakeOf = ([report]) => report.records.find(({ id }) => id === 'R026').columns.deemedTake.values[0];

test('a block reads the same by itself, in a message of zlib or gzip, and in a list of any of those', async () => {
  const block = workedBlock('REP-003');
  const [digest] = await digestsOf(block);
  expect(await digestsOf(packed(block))).toEqual([digest]);
  expect(await digestsOf([block, packed(block, gzipSync), packed(block)])).toEqual([digest, digest, digest]);
  expect(await digestsOf(`\ufeff ${JSON.stringify([block], null, 2)}\r\n`)).toEqual([digest]);
  expect(await digestsOf(' [ ] ')).toEqual([]);
});

test('where the chunks of a file end makes no difference, whatever its strings hold', async () => {
  const block = withTake('1.5e2').replace('{', String.raw`{"note":["a\\","\"],{:1.5\\\"",true,-0.25E-1],`);
  const text = `[${block} ,${block}]`;
  for (const chunkBytes of [1, 2, 3, 7, 1000]) {
    const reports = await reportsIn(text, { chunkBytes });
    expect([reports.length, firstTakeOf(reports)]).toEqual([2, 150_000_000]);
  }
});

test('any list, cut anywhere, gives what JSON.parse gives, but for its fractions, which stay as they are written', async () => {
  const marked = (_, value) => (typeof value === 'number' && /[.e]/.test(String(value)) ? NUMBER_MARK + value : value);
  await fc.assert(
    fc.asyncProperty(fc.array(fc.jsonValue({ maxDepth: 4 })), fc.nat(), fc.nat(2), async (list, cut, indent) => {
      const bytes = Buffer.from(JSON.stringify(list, null, indent));
      const chunks = [bytes.subarray(0, cut % bytes.length), bytes.subarray(cut % bytes.length)];
      const values = [];
      for await (const { value } of jsonValues('a.json', '$', chunks)) values.push(value);
      expect(values).toEqual(JSON.parse(bytes.toString('latin1'), marked));
    }),
  );
});

test('lists and keys may be in any order, and a later schema may add keys', async () => {
  const turned = (value) =>
    Array.isArray(value)
      ? value.map(turned).reverse()
      : value && typeof value === 'object'
        ? Object.fromEntries(
            [
              ...Object.entries(value).map(([key, inner]) => [key, turned(inner)]),
              ['R999', { added: [1.25] }],
            ].reverse(),
          )
        : value;
  for (const name of ['REP-003', 'REP-004', 'REP-006'])
    expect(await digestsOf(turned(workedBlock(name)))).toEqual(await digestsOf(workedBlock(name)));
});

test('each supplier of a block is a report, and the quick look names the same ones', async () => {
  const block = workedBlock('REP-003');
  block['REP003-R015'].unshift({ ...block['REP003-R015'][0], R015: { supplierMPID: 'ZULU' } });
  const bytes = Buffer.from(JSON.stringify([packed(block), workedBlock('REP-004'), block]));
  const subjects = [];
  for await (const subject of subjectsOf('a.json', [bytes])) subjects.push(subject);
  expect(subjects.map(({ flow, recipient }) => `${flow} ${recipient.id}`)).toEqual([
    'REP-003 ALFA',
    'REP-003 ZULU',
    'REP-004 ALFA',
    'REP-003 ALFA',
    'REP-003 ZULU',
  ]);
  expect((await reportsIn(bytes)).map(({ subject }) => subject)).toEqual(subjects);
});

test.each([
  ['999999999999.999999', 999_999_999_999_999_999n],
  ['8.000001', 8_000_001],
  ['-0.1', -100_000],
  ['1e-06', 1],
  ['1.2300000000E+3', 1_230_000_000],
  ['900', 900_000_000],
  ['"1.5"', 1_500_000],
])('the volume %s is read from its digits, and is a flaw', async (text, millionths) => {
  const flaws = [];
  expect(firstTakeOf(await reportsIn(withTake(text), { onFlaw: (flaw) => flaws.push(flaw) }))).toBe(millionths);
  expect(flaws).toMatchObject([{ field: FIRST_TAKE, value: text.replaceAll('"', '') }]);
});

const changed = (key, value) => {
  const block = workedBlock('REP-003');
  const leaf = leavesOf(block).find((each) => each.key === key);
  leaf.holder[key] = value;
  return [block, leaf.path];
};
const compressed = deflateSync(TAKE);

test.each([
  ['a seventh decimal place', withTake('0.30000000000000004'), FIRST_TAKE, /6 decimal places/],
  ['a whole number that has lost digits', withTake('12345678901234567890'), FIRST_TAKE, /6 decimal places/],
  ['a huge exponent', withTake('1e999999'), FIRST_TAKE, /6 decimal places/],
  ['a null that may not be', withTake('null'), FIRST_TAKE, /6 decimal places/],
  ['a malformed number', withTake('1.2.3'), '$', /not valid JSON/],
  ['a key given twice', withTake('"1.000000","supplierDeemedTake":"2.000000"'), '$', /same key twice/],
  ['a period given twice', TAKE.replace('Period":2,', 'Period":1,'), '$.REP004-R009.REP004-R026[1]', /same period/],
  ['a period that the day lacks', ...changed('settlementPeriod', 49), /has 48 periods/],
  ['a date that is none', ...changed('settlementDate', '2025-02-30'), /must be a date/],
  ['a missing id', ...changed('BMUnitID', undefined), /missing/],
  ['periods of another length', ...changed('settlementPeriodDuration', 15), /30 minutes/],
  ['a block that is cut short', TAKE.slice(0, -9), '$', /cut short/],
  ['a list that is cut short after a block', `[${TAKE},${TAKE}`, '$[1]', /cut short/],
  ['a list with a comma too many', `[${TAKE},]`, '$[1]', /not valid JSON/],
  ['two lists', `[${TAKE}][${TAKE}]`, '$', /more follows/],
  ['two blocks with no list', TAKE + TAKE, '$', /not valid JSON/],
  ['a list with something else in it', `[${TAKE},7]`, '$[1]', /not a DIP message/],
  ['UTF-16', Buffer.from(`\ufeff${TAKE}`, 'utf16le'), '$', /UTF-16/],
  ['deep nesting', '['.repeat(100_000), '$[0]', /32 levels/],
  ['a message that is not base64', messageOf(`${compressed.toString('base64')}!`), PACKED, /not base64/],
  ['a message that is not zlib', messageOf(Buffer.from(TAKE).toString('base64')), PACKED, /not zlib/],
  ['a message that is cut short', messageOf(compressed.subarray(0, -9).toString('base64')), PACKED, /cut short/],
  ['a message of another report', packed({ 'REP002-R015': [] }), PACKED, /it is a REP-002/],
  ['a message of an empty list', packed([]), PACKED, /holds no report/],
  ['a message in a message', packed(packed(workedBlock('REP-004'))), PACKED, /not the block/],
  ['a message with no report', { payload: { CustomBlock: {} } }, '$.payload.CustomBlock.P03', /missing/],
])('refuses %s, at its path', async (_, content, field, message) => {
  await expect(reportsIn(content)).rejects.toMatchObject({
    fault: { file: 'a.json', field, message: expect.stringMatching(message) },
  });
});

test('JSON of another kind is told from a damaged report', async () => {
  await expect(reportsIn({ runNumber: 1 })).rejects.toBeInstanceOf(NotAReport);
  await expect(reportsIn(TAKE.slice(0, -1))).rejects.not.toBeInstanceOf(NotAReport);
});
