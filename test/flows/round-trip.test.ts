import { Decimal } from 'decimal.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FLOWS } from '../../src/catalogue.js';
import { narrow } from '../../src/domain/numbers/whole.js';
import { settlementDay } from '../../src/domain/settlement-day.js';
import { checkFile } from '../../src/flows/checking/check-file.js';
import { D0400, SEZ, TLD } from '../../src/flows/d0400/layout.js';
import { FlowWriter } from '../../src/flows/writing/writer.js';
import { readFlow } from '../../src/index.js';
import { checksum, expectedOf, readFolder, source } from '../helpers/bundles.js';

const DAY = settlementDay('2025-10-26');
const Exact = Decimal.clone({ precision: 40 });

/** What is given to the writer, what the file should hold, and what the reader should give back. */
function anyValue(field, layout) {
  const same = (given, text = given, read = given) => ({ given, text, read });
  const places = field.kind === 'volume' ? layout.volumePlaces : field.places;
  const number = (least) =>
    fc
      .tuple(
        fc.bigInt(least * (10n ** BigInt(field.width + places) - 1n), 10n ** BigInt(field.width + places) - 1n),
        fc.bigInt(0n, 14n),
      )
      .map(([value, shift]) => narrow(value / 10n ** shift));
  const decimal = (value) => new Exact(`${value}e-${places}`).toFixed(places);
  const kinds = {
    empty: () => fc.constant(same(null, '')),
    flag: () => fc.boolean().map((flag) => same(flag, flag ? 'T' : 'F')),
    date: () => fc.constant(same('2024-02-29', '20240229')),
    dateTime: () => fc.constant(same('2024-02-29T23:59:01Z', '20240229235901')),
    integer: () => number(0n).map((value) => same(value, String(value))),
    text: () =>
      (field.codes
        ? fc.constantFrom(...field.codes)
        : fc.string({ unit: fc.constantFrom(...'aZ9 .,-()/\'+:=?!"%&*;<>_'), minLength: 1, maxLength: field.width })
      ).map((text) => same(text)),
  };
  const value = kinds[field.kind]?.() ?? number(-1n).map((each) => same(each, decimal(each), decimal(each)));
  return field.optional ? fc.oneof(value, fc.constant(same(null, ''))) : value;
}

function recordsOf(groups, layout) {
  const one = (group) =>
    fc
      .tuple(fc.tuple(...group.fields.map((field) => anyValue(field, layout))), recordsOf(group.children, layout))
      .map(([values, children]) => [{ group, values }, ...children]);
  const counts = { 1: [1, 1], '0-*': [0, 2], '1-*': [1, 2] };
  return fc
    .tuple(
      ...groups.map((group) =>
        fc.array(one(group), { minLength: counts[group.range][0], maxLength: counts[group.range][1] }),
      ),
    )
    .map((all) => all.flat(2));
}

function written(layout, write) {
  const body = { text: '', records: 0, checksum: 0 };
  new FlowWriter(layout, DAY).writeBody(write, (section) => {
    body.text += Buffer.from(section.bytes);
    body.records += section.records;
    body.checksum = (body.checksum ^ section.checksum) >>> 0;
  });
  return body;
}

const plainly = (lines) => ({
  text: lines.map((line) => `${line}\n`).join(''),
  records: lines.length,
  checksum: Number(checksum(lines)),
});

test.each(FLOWS.flows.flatMap((flow) => flow.layouts))(
  'what the writer writes of $flow to $role, the reader reads back',
  async (layout) => {
    await fc.assert(
      fc.asyncProperty(
        recordsOf(layout.groups, layout),
        fc.boolean(),
        fc.constantFrom('\n', '\r\n'),
        fc.integer({ min: 1, max: 200 }),
        async (records, asUserFile, end, chunkSize) => {
          const lines = records.map(({ group, values }) => [group.id, ...values.map(({ text }) => text)].join('|'));
          const body = written(layout, (out) => {
            for (const { group, values } of records) out.record(group, ...values.map(({ given }) => given));
          });
          expect(body).toEqual(plainly(lines));

          const fields = `0000000001|${layout.flow}${layout.version}|G|EVAS|${layout.role}|ALFA|20250206093000||||OPER`;
          const file = asUserFile
            ? [`ZHV|${fields}`, ...lines, `ZPT|0000000001|${lines.length}||1|20250206093000`].map((line) => `${line}|`)
            : [`ZHD|${fields}`, ...lines, `ZPT|${lines.length + 2}|${checksum([`ZHD|${fields}`, ...lines])}`];
          const read = [];
          for await (const record of readFlow(source('', file.join(end) + end, chunkSize).chunks()))
            read.push([record.id, Object.values(record.fields)]);
          expect(read).toEqual(
            records.map(({ group, values }) => [
              group.id,
              values.filter((_, i) => group.fields[i].kind !== 'empty').map((value) => value.read),
            ]),
          );
        },
      ),
      { numRuns: 60 },
    );
  },
);

test.each([
  ['of any size', (layout) => anyValue({ ...SEZ.fields[2], optional: false }, layout)],
  ['below 10,000', (layout) => anyValue({ ...SEZ.fields[2], optional: false, width: 4 }, layout)],
])('whole days of periods, with values %s, are written as joined strings would be', (_, values) => {
  const days = fc.nat(6).chain((volumePlaces) => {
    const layout = { ...D0400, volumePlaces };
    const column = fc.option(fc.array(values(layout), { minLength: 50, maxLength: 50 }), { freq: 2 });
    return fc.tuple(fc.constant(layout), fc.array(fc.tuple(column, column, column, column), { maxLength: 3 }));
  });
  fc.assert(
    fc.property(days, ([layout, all]) => {
      const body = written(layout, (out) => {
        for (const columns of all)
          out.everyPeriod(SEZ, ...columns.map((column) => column?.map(({ given }) => given) ?? null));
      });
      const lines = all.flatMap((columns) =>
        DAY.periods.map(({ id, label }, i) =>
          ['SEZ', id, label, ...columns.map((column) => column?.[i].text ?? '')].join('|'),
        ),
      );
      expect(body).toEqual(plainly(lines));
    }),
    { numRuns: 100 },
  );
});

test.each([
  [99_999_999, '9999.9999'],
  [-99_999_999, '-9999.9999'],
  [100_000_000, '10000.0000'],
  [-100_000_000, '-10000.0000'],
  [-1, '-0.0001'],
])('a day that ends with %d has it as %s', (value, text) => {
  const column = [...Array(49).fill(0), value];
  expect(written(D0400, (out) => out.everyPeriod(SEZ, column, null, column, null)).text).toContain(
    `SEZ|50|24:00|${text}||${text}|\n`,
  );
});

test('a value that is too wide is named, and never cut', () => {
  expect(() => written(D0400, (out) => out.record(TLD, 10 ** 14, null, 0, null))).toThrow(
    'consumption 10000000000.0000 is too wide for its field of 14 digits',
  );
});

test('any damage to a file is answered with faults, and never with a crash', async () => {
  const files = Object.values(readFolder(expectedOf('demand-control')));
  const junk = fc.oneof(
    fc.uint8Array({ maxLength: 4 }).map((bytes) => Buffer.from(bytes).toString('latin1')),
    fc.constantFrom('|', '\n', '0', '99', '-', 'ZPT|', '\nMCC|1\n'),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...files),
      fc.array(fc.tuple(fc.nat(1500), fc.nat(60), junk), { minLength: 1, maxLength: 3 }),
      async (file, edits) => {
        const damaged = edits.reduce(
          (text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut),
          file,
        );
        const { faults } = await checkFile('file', [Buffer.from(damaged, 'latin1')], FLOWS);
        const linesOf = (text) => text.replace(/\r\n?/g, '\n').replace(/\n+$/, '');
        expect(faults.count > 0).toBe(linesOf(damaged) !== linesOf(file));
      },
    ),
    { numRuns: 1000 },
  );
});
