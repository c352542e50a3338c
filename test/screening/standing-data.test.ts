import { expect, test } from 'vitest';
import { invented, MONDAY, screenAgainst, screenedRunOf, TUESDAY, WEDNESDAY, withRows } from '../helpers/screening.js';

const PUBLISHED = [MONDAY, TUESDAY].map((date) => screenedRunOf(invented(date)));
const findingsOf = (bundle, published = PUBLISHED) => screenAgainst(published, bundle).findings;

const withUnits = (bundle, isMoved, column, id) =>
  withRows(bundle, 'bm_units.csv', (cells) => (isMoved(cells) ? cells.with(column, id).with(3, 'F') : cells));
const bravoToAlfa = (bundle) => withUnits(bundle, (cells) => cells[1] === 'BRVO', 1, 'ALFA');
const withClass = (bundle, id, column, value) =>
  withRows(bundle, 'cccs.csv', (cells) => (cells[0] === id ? cells.with(column, value) : cells));

test("units that move to another supplier give one finding, in a day's first run and in a later one", () => {
  for (const bundle of [invented(WEDNESDAY), invented(TUESDAY, { settlementCode: 'R1' })]) {
    expect(findingsOf(bravoToAlfa(bundle))).toMatchObject([
      { code: 'standing-data', supplier: 'ALFA', message: expect.stringMatching(/^3 BM Units .* from BRVO to ALFA/) },
    ]);
  }
});

test('the smallest unit is found when it moves to another GSP Group', () => {
  expect(findingsOf(withUnits(invented(WEDNESDAY), ([id]) => id === '2__AALFA001', 2, '_B'))).toMatchObject([
    { code: 'standing-data', bmUnit: '2__AALFA001', message: expect.stringContaining('from GSP Group _A to _B') },
  ]);
});

test('a unit that moves counts if it has volumes now, whether or not it had them before', () => {
  const alter = ({ unit }) => (unit.id === '2__AALFA001' ? undefined : {});
  const moved = (bundle) => withUnits(bundle, ([id]) => id === '2__AALFA001', 1, 'BRVO');
  const published = [screenedRunOf(invented(TUESDAY, { alter }))];
  expect(findingsOf(moved(invented(WEDNESDAY, { alter })), published)).toEqual([]);
  expect(findingsOf(moved(invented(WEDNESDAY)), published)).toMatchObject([{ code: 'standing-data' }]);
});

test.each([
  ['weight', -3, '1.01', '101 (from weight 1.00 to weight 1.01)'],
  ['direction', 4, 'AE', '101 (from import to export)'],
  ['component', 3, 'C', '101 (from losses to consumption)'],
])('a class with another %s is named first', (_, column, value, words) => {
  expect(findingsOf(withClass(invented(WEDNESDAY), '101', column, value))[0]).toMatchObject({
    code: 'standing-data',
    message: expect.stringContaining(words),
  });
});

test('weights of 0 give one finding', () => {
  const bundle = withRows(invented(WEDNESDAY), 'cccs.csv', (cells) => cells.with(-3, '0'));
  expect(findingsOf(bundle)).toMatchObject([{ code: 'standing-data' }]);
});

test('a change that has been released is not reported again, on the next day or in a later run of the day before', () => {
  const changed = (...request) => withClass(bravoToAlfa(invented(...request)), '100', -3, '0.90');
  const published = [...PUBLISHED, { ...screenedRunOf(changed(WEDNESDAY)), isReleased: true }];
  expect(findingsOf(changed('2025-01-16'), published)).toEqual([]);
  expect(findingsOf(changed(TUESDAY, { settlementCode: 'R1' }), published)).toEqual([]);
});
