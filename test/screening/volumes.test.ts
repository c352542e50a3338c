import { expect, test } from 'vitest';
import { CLASSES } from '../../tools/invented/standing.js';
import {
  invented,
  MONDAY,
  ofBravo,
  scaled,
  screenAgainst,
  screenedRunOf,
  TUESDAY,
  WEDNESDAY,
} from '../helpers/screening.js';

const PUBLISHED = [MONDAY, TUESDAY].map((date) => screenedRunOf(invented(date)));
const findingsOf = (bundle, published = PUBLISHED) => screenAgainst(published, bundle).findings;

const FAULTS = [
  [
    'a supplier in kWh',
    scaled(1000, ofBravo),
    { code: 'level', supplier: 'BRVO', message: expect.stringContaining('kWh') },
  ],
  ['a missing supplier', (reading) => (ofBravo(reading) ? undefined : {}), { code: 'level', supplier: 'BRVO' }],
  ['a group halved', scaled(0.5, ({ unit }) => unit.gspGroup === '_B'), { code: 'level', gspGroup: '_B' }],
  ['the whole market in MW', scaled(2, () => true), { code: 'level', message: expect.stringMatching(/market.*MW\b/) }],
  [
    'lost meter counts',
    (reading) => (ofBravo(reading) ? { msids: 0 } : {}),
    { code: 'level', supplier: 'BRVO', measure: 'msids' },
  ],
  [
    'import and export swapped',
    (reading) => (ofBravo(reading) ? { ccc: CLASSES[(reading.ccc.id - 100) ^ 2] } : {}),
    { code: 'level', supplier: 'BRVO' },
  ],
  [
    'an afternoon of zeros',
    scaled(0, (reading) => ofBravo(reading) && reading.period > 26 && reading.period <= 34),
    { code: 'gap', supplier: 'BRVO', periods: [27, 28, 29, 30, 31, 32, 33, 34] },
  ],
  [
    'a slipped decimal point',
    scaled(10, ({ unit, period }) => unit.id === '2__BCHLY000' && period === 20),
    { code: 'spike', bmUnit: '2__BCHLY000', periods: [20] },
  ],
  [
    'an afternoon with only its losses left',
    scaled(0.06, ({ period }) => period > 26 && period <= 32),
    { code: 'gap', periods: [27, 28, 29, 30, 31, 32] },
  ],
  [
    'two hours counted twice',
    scaled(2, ({ period }) => period > 26 && period <= 30),
    { code: 'spike', periods: [27, 28, 29, 30] },
  ],
  ['counts in one period only', ({ period }) => (period > 1 ? { msids: 0 } : {}), { code: 'level', measure: 'msids' }],
  [
    'one supplier an hour early',
    (reading) => (ofBravo(reading) ? { period: ((reading.period + 45) % 48) + 1 } : {}),
    { code: 'shift', supplier: 'BRVO' },
  ],
  ['UTC for clock time', ({ period }) => ({ period: ((period + 45) % 48) + 1 }), { code: 'shift' }],
];

test.each(FAULTS)("%s is named first, in a day's first run and in a later one", (_, alter, finding) => {
  for (const bundle of [invented(WEDNESDAY, { alter }), invented(TUESDAY, { settlementCode: 'R1', alter })])
    expect(findingsOf(bundle)[0]).toMatchObject(finding);
});

test('a sound run is sound against the nearest days or its own date, and unscreened without either', () => {
  const [monday, tuesday] = PUBLISHED.map(({ runNumber }) => runNumber);
  expect(screenAgainst(PUBLISHED, invented(WEDNESDAY))).toMatchObject({
    verdict: 'sound',
    comparedWith: [tuesday, monday],
  });
  expect(screenAgainst(PUBLISHED, invented(MONDAY, { settlementCode: 'R1' }))).toMatchObject({
    verdict: 'sound',
    comparedWith: [monday],
  });
  expect(screenAgainst(PUBLISHED, invented('2025-01-18'))).toMatchObject({ verdict: 'unscreened', comparedWith: [] });
});

test('a market that is idle for most of every day is sound', () => {
  const alter = scaled(0, ({ period }) => period > 20);
  const published = [MONDAY, TUESDAY].map((date) => screenedRunOf(invented(date, { alter, withFactors: true })));
  expect(findingsOf(invented(WEDNESDAY, { alter, withFactors: true }), published)).toEqual([]);
});

test('a spike is found without any history', () => {
  const alter = scaled(10, ({ unit, period }) => unit.id === '2__BCHLY000' && period === 20);
  expect(findingsOf(invented(MONDAY, { alter }), [])).toMatchObject([{ code: 'spike', bmUnit: '2__BCHLY000' }]);
});

test("another date's volumes are a repeat", () => {
  const bundle = { ...invented(WEDNESDAY), 'volumes.csv': invented(TUESDAY)['volumes.csv'] };
  expect(findingsOf(bundle)).toMatchObject([{ code: 'repeat', message: expect.stringContaining(TUESDAY) }]);
});

test.each([
  ['SF', /sent twice/],
  ['II', /come late/],
])("%s is out of order after its date's SF", (settlementCode, question) => {
  expect(findingsOf(invented(TUESDAY, { settlementCode }))).toMatchObject([
    { code: 'order', message: expect.stringMatching(question) },
  ]);
});

test('a level is the new normal once it has been released, and not because it went out unseen', () => {
  const alter = scaled(3, ofBravo);
  const wednesday = screenedRunOf(invented(WEDNESDAY, { alter, withFactors: true }));
  const thursday = invented('2025-01-16', { alter, withFactors: true });
  expect(findingsOf(thursday, [...PUBLISHED, { ...wednesday, isReleased: true }])).toEqual([]);
  expect(findingsOf(thursday, [...PUBLISHED, { ...wednesday, isDoubted: true }])).toMatchObject([{ code: 'level' }]);
});
