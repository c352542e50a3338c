import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CsvRecords } from '../../src/inputs/csv/records.js';
import { check, scenario, source } from '../helpers/bundles.js';

function recordsOf(text, delimiter, chunkSize) {
  const reader = new CsvRecords(source('', text, chunkSize).chunks(), delimiter);
  const records = [];
  for (let record = reader.next(); record; record = reader.next()) records.push(record);
  return records;
}

test('splits records as csv-parse does, wherever the chunks are cut', () => {
  const cell = fc.record({
    text: fc.string({ unit: fc.constantFrom(...'ab1 ,;\t"\n\r', 'é'), maxLength: 16 }),
    isQuoted: fc.boolean(),
  });
  const rows = fc.array(fc.array(cell, { minLength: 2, maxLength: 4 }), { minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(
      rows,
      fc.constantFrom(',', ';', '\t'),
      fc.constantFrom('\n', '\r\n', '\r'),
      fc.integer({ min: 1, max: 20 }),
      (table, delimiter, end, chunkSize) => {
        const written = ({ text, isQuoted }) =>
          isQuoted || /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
        const text = table.map((row) => row.map(written).join(delimiter)).join(end);
        const expected = parse(text, { delimiter, record_delimiter: end, relax_column_count: true });
        expect(recordsOf(text, delimiter, chunkSize).map((record) => record.cells)).toEqual(
          expected.map((row) => row.map((each) => each.trim())),
        );
      },
    ),
    { numRuns: 1000 },
  );
});

test('counts the lines inside a quoted value', () => {
  expect(recordsOf('a\r\n"b\r\nc\nd"\re\n', ',').map(({ line }) => line)).toEqual([1, 2, 5]);
});

test('takes a line of 64 KiB and refuses one a byte longer', () => {
  expect(recordsOf(`${'x'.repeat(65_536)}\r\ny`, ',').map(({ fault }) => fault?.code)).toEqual([undefined, undefined]);
  expect(recordsOf(`${'x'.repeat(65_537)}\r\ny`, ',').map(({ fault }) => fault?.code)).toEqual(['limit-exceeded']);
});

test('answers any damage to any file of a bundle with rows or with placed faults, and never crashes', () => {
  const bundle = scenario('demand-control');
  const junk = fc.oneof(
    fc.uint8Array({ maxLength: 6 }),
    fc.constantFrom(...'",;\t\n\r\0-.e{[', '1e999999999', '__proto__').map((text) => Buffer.from(text)),
  );
  fc.assert(
    fc.property(
      fc.constantFrom(...Object.keys(bundle)),
      fc.array(fc.tuple(fc.nat(600), fc.nat(12), junk), { minLength: 1, maxLength: 4 }),
      (name, edits) => {
        const damaged = edits.reduce(
          (bytes, [at, cut, added]) => Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + cut)]),
          Buffer.from(bundle[name]),
        );
        const { value, refusal } = check({ ...bundle, [name]: damaged });
        if (value) return;
        expect(refusal.errors.length).toBeGreaterThan(0);
        for (const fault of refusal.errors)
          expect(`${fault.file}: ${fault.message}`).toMatch(/^[\w.]+: [^\p{Cc}]{10,}$/u);
      },
    ),
    { numRuns: 200 },
  );
});
