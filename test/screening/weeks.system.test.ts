import { beforeAll, expect, test } from 'vitest';
import { readConfig } from '../../src/config/service.js';
import { datesFrom } from '../../src/domain/calendar.js';
import { isWorkingDay } from '../../src/domain/working-days.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { inventedRun } from '../../tools/invented/market.js';
import { CLASSES } from '../../tools/invented/standing.js';
import { command, ownService, read, sharedService, supplier, tempFolder } from '../helpers/service.js';

const service = sharedService({ SVAA_HOLD: 'suspect' });
const [MONDAY, TUESDAY, WEDNESDAY] = ['2025-01-13', '2025-01-14', '2025-01-15'];
let runNumber = 0;
const bundleOf = (settlementDate, more) =>
  inventedRun({ settlementDate, runNumber: ++runNumber, withFactors: true, ...more });

async function screened(bundle) {
  const { state, runNumber } = await service.api.submit(bundle);
  return { state, ...(await read(service.api, `/v1/runs/${runNumber}/screening`)) };
}

beforeAll(async () => {
  expect(await screened(bundleOf(MONDAY))).toMatchObject({ state: 'published', verdict: 'unscreened' });
  expect(await screened(bundleOf(TUESDAY))).toMatchObject({ state: 'published', verdict: 'sound', comparedWith: [1] });
});

const scaled = (by, isCulprit) => (reading) =>
  isCulprit(reading) ? { wattHours: Math.round(reading.wattHours * by) } : {};
const ofBravo = ({ unit }) => unit.supplier === 'BRVO';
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

test.each(FAULTS)("%s is held and named, in a day's first run and in a later one", async (_, alter, finding) => {
  for (const bundle of [bundleOf(WEDNESDAY, { alter }), bundleOf(TUESDAY, { settlementCode: 'R1', alter })]) {
    const { state, verdict, findings } = await screened(bundle);
    expect({ state, verdict, first: findings[0] }).toMatchObject({ state: 'held', verdict: 'suspect', first: finding });
  }
});

test("another date's volumes, and a code that goes backwards, are held", async () => {
  const repeated = { ...bundleOf(WEDNESDAY), 'volumes.csv': bundleOf(TUESDAY)['volumes.csv'] };
  expect(await screened(repeated)).toMatchObject({
    state: 'held',
    findings: [{ code: 'repeat', message: expect.stringContaining(TUESDAY) }],
  });
  expect(await screened(bundleOf(TUESDAY, { settlementCode: 'II' }))).toMatchObject({
    state: 'held',
    findings: [{ code: 'order' }],
  });
});

test('a supplier that has closed is no finding, and nor is a weekend', async () => {
  const closing = bundleOf('2025-01-16', { alter: (reading) => (ofBravo(reading) ? undefined : {}) });
  for (const name of ['suppliers.csv', 'bm_units.csv'])
    closing[name] = closing[name].replace(/(BRVO.*2015-01-01,)$/gm, `$1${WEDNESDAY}`);
  expect(await screened(closing)).toMatchObject({ state: 'published', verdict: 'sound' });
  for (const date of ['2025-01-11', '2025-01-12']) expect((await screened(bundleOf(date))).findings).toEqual([]);
});

test('a suspect run that names no hold is published, and its recipients are not shown the verdict', async () => {
  const { api } = await ownService();
  await api.submit(bundleOf(MONDAY));
  expect(await api.submit(bundleOf(TUESDAY, { alter: scaled(1000, ofBravo) }))).toMatchObject({
    state: 'published',
    verdict: 'suspect',
  });
  const alfa = await api.withKey('recipient', supplier('ALFA'));
  expect(JSON.stringify([await read(alfa, '/v1/deliveries'), await read(alfa, '/v1/files')])).not.toMatch(
    /suspect|BRVO/,
  );
  expect(await read(api, '/metrics')).toMatch(/^svaa_runs_suspect_total 1$/m);
});

test('a change is the new normal once it has been released, and not because it went out unseen', async () => {
  const [alter, THURSDAY] = [scaled(3, ofBravo), '2025-01-16'];
  for (const [hold, next] of [
    ['suspect', 'sound'],
    ['false', 'suspect'],
  ]) {
    const { api } = await ownService();
    for (const date of [MONDAY, TUESDAY]) await api.submit(bundleOf(date));
    const { state, runNumber } = await api.submit(bundleOf(WEDNESDAY, { alter }), `?hold=${hold}`);
    if (state === 'held') await api.call('POST', `/v1/runs/${runNumber}/release`);
    const thursday = bundleOf(THURSDAY, { alter });
    expect((await api.submit(thursday)).verdict).toBe(next);
    // A feed that has stuck is found each day.
    for (const date of ['2025-01-17', '2025-01-20']) {
      const stuck = await api.submit({ ...bundleOf(date), 'volumes.csv': thursday['volumes.csv'] });
      expect((await read(api, `/v1/runs/${stuck.runNumber}/screening`)).findings[0].code).toBe('repeat');
    }
  }
});

test("a supplier's BM Units that go to another between two runs of one date are found", async () => {
  const bundle = bundleOf(TUESDAY, { settlementCode: 'R1' });
  const { api } = await ownService();
  await api.submit(bundleOf(TUESDAY));
  bundle['bm_units.csv'] = bundle['bm_units.csv'].replace(/,BRVO,(_.),T/g, ',ALFA,$1,F');
  const { findings } = await read(api, `/v1/runs/${(await api.submit(bundle)).runNumber}/screening`);
  expect(findings).toContainEqual(expect.objectContaining({ supplier: 'BRVO', foundMwh: '0.000' }));
});

test('when screening itself fails, a run that asked to be held if suspect is held, with the cause', async () => {
  const { api, sql } = await ownService();
  await api.submit(bundleOf(MONDAY));
  await sql(`UPDATE supplier_summaries SET imports = '{}'`);
  expect(await api.submit(bundleOf(TUESDAY), '?hold=suspect')).toMatchObject({
    state: 'held',
    warnings: [{ code: 'screening-failed' }],
  });
  expect((await api.submit(bundleOf(WEDNESDAY))).state).toBe('published');
});

test('the thresholds and the range of factors are settings, which are checked', async () => {
  const folder = writeBundle(tempFolder(), { 'wrong.json': '{"importRatio": 0.5}' });
  expect(() => readConfig({ SVAA_SCREENING_FILE: `${folder}/wrong.json` })).toThrow('SVAA_SCREENING_FILE: importRatio');
  expect(() => readConfig({ SVAA_FACTOR_RANGE: '1.1,0.9' })).toThrow('SVAA_FACTOR_RANGE');
  const { stderr } = await command(['validate', writeBundle(tempFolder(), bundleOf(MONDAY))], {
    SVAA_FACTOR_RANGE: '0.99,1.01',
  });
  expect(stderr).toContain('outside 0.99 to 1.01');
});

test("the bank holidays of 2026 are England and Wales's", () => {
  const weekdaysOff = datesFrom('2026-01-01', '2026-12-31').filter(
    (date) => new Date(date).getUTCDay() % 6 !== 0 && !isWorkingDay(date),
  );
  expect(weekdaysOff.map((date) => date.slice(5))).toEqual([
    '01-01',
    '04-03',
    '04-06',
    '05-04',
    '05-25',
    '08-31',
    '12-25',
    '12-28',
  ]);
});
