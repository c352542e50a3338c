import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { readConfig } from '../../src/config/service.js';
import { sampleBundle } from '../../src/sample/bundle.js';
import { NO_HISTORY } from '../../src/screening/history.js';
import { query, writeBundle } from '../../tools/harness/scratch.js';
import { inventedRun } from '../../tools/invented/market.js';
import { withDetails } from '../helpers/bundles.js';
import {
  MONDAY,
  ofBravo,
  SETTINGS,
  scaled,
  screenedRunOf,
  TUESDAY,
  WEDNESDAY,
  withRows,
} from '../helpers/screening.js';
import {
  answer,
  command,
  freshDatabase,
  ownService,
  read,
  sharedService,
  supplier,
  tempFolder,
} from '../helpers/service.js';

const RELEASES = fileURLToPath(new URL('../releases', import.meta.url));
const service = sharedService({ SVAA_HOLD: 'suspect' });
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

test("a supplier in kWh is held and named, in a day's first run and in a later one", async () => {
  const alter = scaled(1000, ofBravo);
  for (const bundle of [bundleOf(WEDNESDAY, { alter }), bundleOf(TUESDAY, { settlementCode: 'R1', alter })])
    expect(await screened(bundle)).toMatchObject({ state: 'held', findings: [{ code: 'level', supplier: 'BRVO' }] });
});

test.each([
  ['takes of 0', { withFactors: false }, 'takes.csv', (cells) => cells.with(2, '0')],
  ['factors of 9.5', {}, 'factors.csv', (cells) => cells.with(2, '9.5')],
])('a run with %s is held', async (_, request, file, spoil) => {
  expect(await screened(withRows(bundleOf(WEDNESDAY, request), file, spoil))).toMatchObject({
    state: 'held',
    findings: [{ code: 'correction' }],
  });
});

test.each(readdirSync(RELEASES))(
  'what commit %s stored, archived or not, shows wrong takes and weights',
  async (commit) => {
    const DATABASE_URL = await freshDatabase();
    await query(DATABASE_URL, readFileSync(`${RELEASES}/${commit}/dump.sql`, 'utf8'));
    // The archive is empty, so screening cannot have read the comparator's bulk.
    const { api } = await ownService({ DATABASE_URL, SVAA_ARCHIVE_URL: pathToFileURL(tempFolder()).href });
    await api.settled(4);
    await api.call('POST', '/v1/runs/4/withdraw', { reason: 'So that run 1 is the comparator' });
    const findingsOf = async (runNumber, spoil) => {
      await api.submit(
        spoil(withDetails(sampleBundle({ runNumber, readings: 1 }), { settlementCode: 'R1' })),
        '?hold=true',
      );
      const { comparedWith, findings } = await read(api, `/v1/runs/${runNumber}/screening`);
      expect(comparedWith).toEqual([1]);
      return findings.map(({ code }) => code);
    };
    expect(await findingsOf(5, (bundle) => bundle)).toEqual([]);
    expect(await findingsOf(6, (bundle) => withRows(bundle, 'takes.csv', (cells) => cells.with(2, '0')))).toEqual([
      'correction',
    ]);
    expect(await findingsOf(7, (bundle) => withRows(bundle, 'cccs.csv', (cells) => cells.with(-3, '0')))).toEqual([
      'standing-data',
    ]);
  },
);

test('a run that is not stored is screened against those that are', async () => {
  const { db, threads } = service;
  const run = screenedRunOf(withRows(bundleOf(WEDNESDAY), 'factors.csv', (cells) => cells.with(2, '0')));
  const history = { ...NO_HISTORY, comparators: [{ runNumber: 2, settlementDate: TUESDAY, settlementCode: 'SF' }] };
  expect(await threads.run('screenRun', { database: db.address, run, history, ...SETTINGS })).toMatchObject({
    comparedWith: [2],
    findings: [{ code: 'correction' }],
  });
});

test('validate reports a correction that is implausible by itself', async () => {
  const bundle = withRows(bundleOf(MONDAY), 'factors.csv', (cells) => cells.with(2, '9.5'));
  expect((await command(['validate', writeBundle(tempFolder(), bundle)])).stderr).toContain('Are the factors right?');
});

test("a period's units are compared with the same time of day when the clocks go back", async () => {
  const { api } = await ownService();
  const saturday = bundleOf('2025-10-25');
  await api.submit(saturday);
  const { runNumber } = await api.submit(bundleOf('2025-10-26'));
  const expectedIn = async (period) =>
    (await read(api, `/v1/runs/${runNumber}/shape?bmUnit=2__AALFA000&period=${period}`)).bmUnits[0].expectedMwh;
  const lastImports = [...saturday['volumes.csv'].matchAll(/^2__AALFA000,10[01],48,([\d.]+)/gm)];
  expect(Number(await expectedIn(50))).toBeCloseTo(Number(lastImports[0][1]) + Number(lastImports[1][1]), 2);
});

test('a period that the day lacks is not found, and not given as zeros', async () => {
  const { api } = await ownService();
  const { runNumber } = await api.submit(bundleOf(MONDAY));
  expect(await answer(api.call('GET', `/v1/runs/${runNumber}/shape?period=49`))).toMatchObject({
    status: 404,
    body: { code: 'not-found' },
  });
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
  expect(findings).toContainEqual(expect.objectContaining({ code: 'standing-data', supplier: 'ALFA' }));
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
