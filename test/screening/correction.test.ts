import { expect, test } from 'vitest';
import { scenario } from '../helpers/bundles.js';
import {
  invented,
  MONDAY,
  ofBravo,
  scaled,
  screenAgainst,
  screenedRunOf,
  TUESDAY,
  WEDNESDAY,
  withRows,
} from '../helpers/screening.js';

const PUBLISHED = [MONDAY, TUESDAY].map((date) => screenedRunOf(invented(date)));
const findingsOf = (bundle, published = PUBLISHED) => screenAgainst(published, bundle).findings;

const takesTimes = (by, bundle, isSpoilt = () => true) =>
  withRows(bundle, 'takes.csv', (cells) => (isSpoilt(cells) ? cells.with(2, (by * cells[2]).toFixed(6)) : cells));
const withFactors = (date, importFactor, exportFactor) =>
  withRows(invented(date, { withFactors: true }), 'factors.csv', ([group, period]) => [
    group,
    period,
    importFactor,
    exportFactor,
  ]);

test.each([
  ['takes of 0', takesTimes(0, invented(WEDNESDAY)), { message: expect.stringMatching(/_A, _B and _C.*takes right/) }],
  ['takes doubled in one group', takesTimes(2, invented(WEDNESDAY), ([group]) => group === '_B'), { gspGroup: '_B' }],
  [
    'two takes of 0',
    takesTimes(0, invented(WEDNESDAY), ([group, period]) => group === '_C' && ['35', '36'].includes(period)),
    { gspGroup: '_C', periods: [35, 36] },
  ],
  ['factors of 0', withFactors(WEDNESDAY, 0, 0), { message: expect.stringContaining('factors right') }],
  ['factors of 9.5', withFactors(WEDNESDAY, 9.5, 9.5), {}],
])('%s give one finding, with comparators and without', (_, bundle, finding) => {
  for (const published of [PUBLISHED, []])
    expect(findingsOf(bundle, published)).toMatchObject([{ code: 'correction', ...finding }]);
});

test('a finding gives the energy that correction moves', () => {
  // The worked example's net volume is 880 MWh in each of 48 periods, and takes of 0 remove it all.
  expect(findingsOf(takesTimes(0, scenario('worked-example')), [])).toMatchObject([{ foundMwh: '-42240.000' }]);
});

test.each([0.85, 0.5])('factors that stay near %d are no finding, but a sudden 1 among them is', (factor) => {
  const published = [MONDAY, TUESDAY].map((date) => screenedRunOf(withFactors(date, factor, 2 - factor)));
  expect(findingsOf(withFactors(WEDNESDAY, (factor + 0.03).toFixed(2), 2 - factor), published)).toEqual([]);
  expect(findingsOf(withFactors(WEDNESDAY, 1, 1), published)).toMatchObject([{ code: 'correction' }]);
});

test('factors of 0.85 are plausible without a comparator, and are a finding when import and export are swapped', () => {
  const monday = withFactors(MONDAY, 0.85, 1.15);
  expect(findingsOf(monday, [])).toEqual([]);
  expect(findingsOf(withFactors(TUESDAY, 1.15, 0.85), [screenedRunOf(monday)])).toMatchObject([{ code: 'correction' }]);
});

test('a correction that has been released is the new normal', () => {
  const released = { ...screenedRunOf(withFactors(WEDNESDAY, 0.5, 1.5)), isReleased: true };
  expect(findingsOf(withFactors('2025-01-16', 0.5, 1.5), [...PUBLISHED, released])).toEqual([]);
});

test.each(['2025-03-30', '2025-10-26'])(
  'on %s, when the clocks change, the last period is the one that is named',
  (date) => {
    const last = date.includes('03-') ? 46 : 50;
    const bundle = takesTimes(9, invented(date), ([, period]) => period === String(last));
    expect(findingsOf(bundle, [screenedRunOf(invented('2025-06-01'))])).toMatchObject([
      { code: 'correction', periods: [last] },
    ]);
  },
);

test('a fault in the volumes is not found again in the correction that it causes', () => {
  expect(findingsOf(invented(WEDNESDAY, { alter: scaled(1000, ofBravo) }))).toMatchObject([
    { code: 'level', message: expect.stringContaining('It would explain the factors') },
  ]);
});

test('a fault in the volumes does not hide wrong takes', () => {
  const findings = findingsOf(
    takesTimes(0, invented(WEDNESDAY, { alter: scaled(0, ({ unit }) => unit.supplier === 'ECHO') })),
  );
  expect(findings.map(({ code }) => code)).toEqual(['correction', 'level']);
});

test('a group without import is a finding without any history', () => {
  const alter = scaled(0, ({ unit, ccc }) => unit.gspGroup === '_B' && ccc.isImport);
  expect(findingsOf(invented(MONDAY, { alter, withFactors: true }), [])).toMatchObject([
    { code: 'correction', gspGroup: '_B', message: expect.stringContaining('no import') },
  ]);
});
