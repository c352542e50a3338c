import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatScaled } from '../../src/domain/numbers/whole.js';
import { noStandingData } from '../../src/domain/standing-data.js';
import { Diagnostics } from '../../src/inputs/diagnostics.js';
import { References } from '../../src/inputs/run/references.js';
import { readVolumes } from '../../src/inputs/run/volumes.js';
import { storedTables } from '../../src/inputs/standing/tables.js';
import { source } from '../helpers/bundles.js';

const dates = { effectiveFrom: '2020-01-01', effectiveTo: null };
const UNITS = ['2__AALFA000', '2__AALFA001', 'A', 'A-1', '2__AA', '2__AAL'];
const STANDING = storedTables({
  ...noStandingData(),
  suppliers: [{ id: 'ALFA', ...dates }],
  'bm-units': UNITS.map((id) => ({ id, supplierId: 'ALFA', gspGroupId: '_A', ...dates })),
  cccs: [
    { id: 1, componentIndicator: 'C', ...dates },
    { id: 999, componentIndicator: 'L', ...dates },
  ],
});
const COLUMNS = ['bm_unit_id', 'ccc_id', 'period', 'volume_mwh', 'msid_count'];

function read(text, withFastPath, chunkSize) {
  const diagnostics = new Diagnostics();
  const { grid, ...rest } = readVolumes(
    source('volumes.csv', text, chunkSize),
    new References(STANDING, { settlementDate: '2025-01-15' }, diagnostics),
    diagnostics,
    withFastPath,
  );
  const series = Array.from(grid.series(), (own) => structuredClone(own)).flat();
  return { ...rest, series, totals: grid.totalsByGroup(), refusal: diagnostics.refusal };
}

const mostly = (right, ...odd) =>
  fc.oneof({ weight: 12, arbitrary: right }, fc.constantFrom('', ' ', '-', '"', 'x', ...odd));
const wattHours = fc.oneof(fc.integer({ min: -(10 ** 12) + 1, max: 10 ** 12 - 1 }), fc.nat(5_000_000));
const cells = fc.record({
  bm_unit_id: mostly(fc.constantFrom(...UNITS), '2__aalfa000', '2__AALFA0000', '2__AALFA002', 'A A'),
  ccc_id: mostly(fc.constantFrom('1', '999'), '0', '001', '2', '1000', '1.0', '4294967297'),
  period: mostly(fc.integer({ min: 1, max: 48 }).map(String), '0', '49', '-1', '+1', '07', '4294967297'),
  volume_mwh: mostly(
    fc.tuple(wattHours, fc.nat(7)).map(([value, cut]) => formatScaled(value, 6).slice(0, cut ? -cut : undefined)),
    ...'-0 .5 5. 1,5 1,234 1.234 0,123 1,234.5 1e3 1000000 0.1234567 0.1234560 0000001 1.2.3 --1'.split(' '),
  ),
  msid_count: mostly(fc.nat(99_999_999).map(String), '100000000', '-0', '-1', '7.0', '1,000'),
  notes: fc.constantFrom('', 'a b', 'é', 'a,b', 'a"b', 'a\nb', '\t'),
});
const dress = fc.oneof(
  { weight: 6, arbitrary: fc.constant('$') },
  fc.constantFrom('"$"', ' $ ', ' "$" ', '" $"', '"$"x'),
);
const row = fc.record({
  cells,
  dress: fc.array(dress, { minLength: 6, maxLength: 6 }),
  end: fc.constantFrom('\n', '\n', '\r\n', '\r', '\n\n', ',\n', ';;\n', ',x\n'),
});

test('the fast path and the general path agree on values and faults, wherever the chunks are cut', () => {
  const columns = fc.shuffledSubarray([...COLUMNS, 'notes'], { minLength: 6 });
  fc.assert(
    fc.property(
      fc.array(row, { maxLength: 30, size: 'max' }),
      columns,
      fc.constantFrom(',', ';', '\t'),
      fc.integer({ min: 1, max: 300 }),
      (rows, order, delimiter, chunkSize) => {
        const lines = rows.map(
          (each) => order.map((name, i) => each.dress[i].replace('$', each.cells[name])).join(delimiter) + each.end,
        );
        const text = `${order.join(delimiter)}\n${lines.join('')}`;
        expect(read(text, true, chunkSize)).toEqual(read(text, false));
      },
    ),
    { numRuns: 400 },
  );
});

test('they agree too where rows start alike, as those of one series do', () => {
  const small = fc.tuple(fc.oneof(fc.nat(5_000_000), fc.nat(5_000_000_000)), fc.nat(3));
  const numbers = fc.record({
    cells,
    volume: fc.option(
      small.map(([value, cut]) => formatScaled(value, 6).slice(0, cut ? -cut : undefined)),
      { freq: 8 },
    ),
    end: mostly(fc.constantFrom('\n', '\r\n'), '\r', '\r\r\n', ',\n', ' \n'),
  });
  const series = fc.record({ lead: row, rows: fc.array(numbers, { maxLength: 12, size: 'max' }) });
  fc.assert(
    fc.property(
      fc.array(series, { maxLength: 8, size: 'max' }),
      fc.constantFrom(['bm_unit_id', 'ccc_id'], ['ccc_id', 'bm_unit_id'], ['ccc_id', 'notes', 'bm_unit_id']),
      fc.constantFrom(',', ';', '\t'),
      (all, leading, delimiter) => {
        const lines = all.flatMap(({ lead, rows }) =>
          rows.map(({ cells: { period, volume_mwh, msid_count }, volume, end }) => {
            const start = leading.map((name, i) => lead.dress[i].replace('$', lead.cells[name]));
            return [...start, period, volume ?? volume_mwh, msid_count].join(delimiter) + end;
          }),
        );
        const text = `${[...leading, ...COLUMNS.slice(2)].join(delimiter)}\n${lines.join('')}`;
        expect(read(text, true)).toEqual(read(text, false));
      },
    ),
    { numRuns: 400 },
  );
});

test('a row whose lead differs from the one before in a single byte is not of its series', () => {
  const lead = '2__AALFA000,999,';
  for (let at = 0; at < lead.length; at++) {
    const text = `${COLUMNS}\n${lead}1,0.100000,1\n${lead.slice(0, at)}1${lead.slice(at + 1)}2,0.200000,2\n`;
    expect(read(text, true).series[0].volumes.slice(0, 2), text).toEqual([100_000, 0]);
  }
});

test('loses no row and miscounts no line, whichever byte of a row the window ends on', () => {
  const rows = UNITS.flatMap((unit) => Array.from({ length: 48 }, (_, i) => `"${unit}",1,${i + 1},12.5000,7\r\n`)).join(
    '',
  );
  const blankLines = 5160;
  for (let shift = 0; shift < 35; shift++) {
    const padding = `${' '.repeat(shift)}${`${' '.repeat(99)}\n`.repeat(blankLines)}`;
    const { series, refusal } = read(`${COLUMNS}\r\n${padding}${rows}A,1,49,1,1`, true);
    expect(series.flatMap(({ volumes }) => volumes)).toEqual(Array(UNITS.length * 48).fill(12_500_000));
    expect(refusal.errors.map(({ line }) => line)).toEqual([1 + blankLines + UNITS.length * 48 + 1]);
  }
});

test('keeps each value, and totals them as plain addition does', () => {
  const plain = fc.record({
    unit: fc.constantFrom(...UNITS),
    period: fc.integer({ min: 1, max: 3 }),
    volume: wattHours,
    count: fc.nat(99_999_999),
  });
  fc.assert(
    fc.property(
      fc.uniqueArray(plain, { minLength: 1, selector: ({ unit, period }) => `${unit} ${period}` }),
      (rows) => {
        const { series, totals } = read(
          [
            COLUMNS,
            ...rows.map((each) => [each.unit, 999, each.period, formatScaled(each.volume, 6), each.count]),
          ].join('\n'),
          true,
        );
        for (const { unit, period, volume, count } of rows) {
          const { volumes, msidCounts } = series.find(({ ownerId }) => ownerId === unit);
          const all = rows.filter((each) => each.period === period).reduce((sum, each) => sum + each.volume, 0);
          expect([
            volumes[period - 1],
            msidCounts[period - 1],
            totals.get('_A').classes.get(999).volumes[period - 1],
          ]).toEqual([volume, count, all]);
        }
      },
    ),
  );
});
