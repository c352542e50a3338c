import { parse } from 'csv-parse/sync';
import { Decimal } from 'decimal.js';
import { beforeAll, expect, test } from 'vitest';
import { Analyst } from '../../src/analysis/analyst.js';
import { reconcile } from '../../src/analysis/reconcile/run.js';
import { sampleBundle } from '../../src/sample/bundle.js';
import { alterStoredFile } from '../helpers/alter.js';
import { SCENARIOS, scenario } from '../helpers/bundles.js';
import { answer, distributor, read, sharedService, supplier } from '../helpers/service.js';

const service = sharedService();
const Exact = Decimal.clone({ precision: 60 });
const [FIRST, SECOND] = [101, 102];

/** The worked example again: 20 MWh more in period 1, no class 110 in any, and a new supplier's unit of weight 0. */
function laterRun() {
  const bundle = scenario('worked-example', { runNumber: SECOND });
  return {
    ...bundle,
    'suppliers.csv': `${bundle['suppliers.csv']}BRVO,Bravo,BRVO,1999-01-01,\n`,
    'bm_units.csv': `${bundle['bm_units.csv']}2__ABRVO000,BRVO,_A,T,1999-01-01,\n`,
    'volumes.csv': `${bundle['volumes.csv'].replace('108,1,600', '108,1,620').replace(/.*,110,.*\n/g, '')}2__ABRVO000,120,1,3,1\n`,
  };
}

const compare = (query, api = service.api) => read(api, `/v1/runs/${FIRST}/compare/${SECOND}?${query}`);

beforeAll(async () => {
  await service.api.load(scenario('worked-example', { runNumber: FIRST }));
  await service.api.load(laterRun());
});

test("explains the worked example's figure, and finds its line", async () => {
  const explanation = await read(service.api, `/v1/runs/${FIRST}/explain?bmUnit=2__AALFA000&ccc=109&period=2`);
  expect(explanation).toMatchObject({
    volume: '30.000000',
    weight: '1.20',
    factor: '1.027173913',
    source: 'computed',
    take: '900.000000',
    unallocated: '20.000000',
    weighted: '736.00000000',
    exact: '30.978260868',
    printed: '30.9783',
    file: { name: `D0400_X_ALFA_20250115_SF_${FIRST}.txt`, line: 60, record: 'SEZ|2|01:00||30.0000||30.9783' },
  });
  expect((await service.api.download(explanation.file)).toString().split('\n')[59]).toBe(explanation.file.record);
});

test('says when a factor was supplied', async () => {
  await service.api.load(scenario('demand-control'));
  const {
    volumes: [{ bmUnit, ccc, direction }],
  } = await read(service.api, '/v1/runs/2/volumes/1?supplier=DUAL&gspGroup=_C');
  const factor = direction === 'import' ? '1.014042848' : '1.007286916';
  expect(await read(service.api, `/v1/runs/2/explain?bmUnit=${bmUnit}&ccc=${ccc}&period=1`)).toMatchObject({
    source: 'supplied',
    factor,
    take: null,
    weighted: null,
  });
});

test('splits a change into volume and correction', async () => {
  // U = 900 - (620 + 30 + 400 + 3 - 50) and W = 620 + 36.
  const [before, after] = [new Exact('1.027173913'), new Exact(-103).div(656).plus(1).toDecimalPlaces(9)];
  expect((await compare('bmUnit=2__AALFA000&ccc=108&period=1')).changes).toEqual([
    {
      ...{ supplier: 'ALFA', gspGroup: '_A', bmUnit: '2__AALFA000', ccc: 108, period: 1, presence: 'both' },
      before: before.times(600).toFixed(),
      after: after.times(620).toFixed(),
      change: after.times(620).minus(before.times(600)).toFixed(),
      dueToVolume: before.times(20).toFixed(),
      dueToCorrection: after.minus(before).times(620).toFixed(),
    },
  ]);
});

test.each(['supplier', 'gspGroup', 'bmUnit', 'period', 'ccc', 'bmUnit,ccc,period'])(
  'by %s, the parts add up exactly, largest first',
  async (by) => {
    const { changes, total } = await compare(`by=${by}&limit=1000`);
    for (const row of [total, ...changes]) {
      expect([
        Exact.add(row.dueToVolume, row.dueToCorrection).toFixed(),
        Exact.sub(row.after, row.before).toFixed(),
      ]).toEqual([row.change, row.change]);
    }
    expect(changes).toEqual(changes.toSorted((a, b) => Exact.abs(b.change).cmp(Exact.abs(a.change))));
    expect(Exact.sum(...changes.map((row) => Exact.mul(row.change, row.ccc === 110 ? -1 : 1))).toFixed()).toBe(
      total.change,
    );
  },
);

test('shows what is in only one run', async () => {
  const { changes } = await compare('by=bmUnit,ccc');
  expect(changes.filter(({ presence }) => presence !== 'both')).toMatchObject([
    { ccc: 110, presence: 'only-before', after: '0', dueToCorrection: '0' },
    { bmUnit: '2__ABRVO000', presence: 'only-after', before: '0', dueToVolume: '3' },
  ]);
});

test('pages a comparison, and gives it as CSV', async () => {
  const all = await compare('limit=1000');
  const [first, second] = [await compare('limit=7'), await compare('limit=7&offset=7')];
  expect([[...first.changes, ...second.changes], first.next, all.next, all.changeCount]).toEqual([
    all.changes.slice(0, 14),
    7,
    null,
    4 * 48,
  ]);
  expect(parse(await compare('limit=1000&format=csv'), { columns: true }).map((row) => row.due_to_volume)).toEqual(
    all.changes.map((row) => row.dueToVolume),
  );
});

test('a recipient compares only its own figures, and a distributor none', async () => {
  const bravo = await compare('by=supplier', await service.api.withKey('recipient', supplier('BRVO')));
  expect(bravo).toMatchObject({ changes: [{ supplier: 'BRVO' }], total: { change: '3' } });
  expect(await compare('', await service.api.withKey('recipient', distributor('ALFA')))).toMatchObject({
    changes: [],
    total: { before: '0' },
  });
});

test('refuses to compare runs of two dates', async () => {
  await service.api.load(scenario('long-day'));
  expect(await answer(service.api.call('GET', `/v1/runs/${FIRST}/compare/4`))).toMatchObject({
    status: 422,
    body: { detail: expect.stringContaining('one settlement date') },
  });
});

test("gives a supplier's day before and after correction", async () => {
  const { periods } = await read(service.api, `/v1/runs/${FIRST}/volumes?supplier=ALFA`);
  expect(periods.map(({ uncorrected, corrected }) => [uncorrected, corrected])).toEqual(
    Array(48).fill(['880.0000', '900.0000']),
  );
});

let lastRun = 200;

async function heldRun(name) {
  return (await service.api.load(scenario(name, { runNumber: ++lastRun }), '?hold=true')).runNumber;
}

async function disagreeing(runNumber) {
  const { ok, checks } = await read(service.api, `/v1/runs/${runNumber}/reconciliation`);
  const failed = checks.filter((check) => check.disagreementCount > 0);
  expect(ok).toBe(failed.length === 0);
  return Object.fromEntries(failed.map((check) => [check.name, check.disagreements]));
}

test.each(SCENARIOS)('reconciles %s while it is held', async (name) => {
  expect(await disagreeing(await heldRun(name))).toEqual({});
});

test.each([
  ['worked-example', 'D0400', '616.3043', '616.3143', ['d0400-d0397']],
  ['worked-example', 'D0397', '616.304', '616.314', ['d0400-d0397', 'd0397-d0399']],
  ['worked-example', 'D0399', '616.304', '616.314', ['d0397-d0399', 'takes']],
  ['demand-control', 'D0401_X_BRVO', /(?<=13Z\|\d\d\|)\d/, '90', ['d0401']],
])('in %s, finds one altered figure in %s', async (name, prefix, from, to, checks) => {
  const runNumber = await heldRun(name);
  await alterStoredFile(service, runNumber, prefix, (text) => text.replace(from, to));
  const found = await disagreeing(runNumber);
  expect(Object.keys(found)).toEqual(['files', ...checks, ...(name === 'worked-example' ? ['factors'] : [])]);
  for (const check of checks)
    expect(found[check]).toMatchObject([
      {
        message: expect.stringMatching(
          name === 'worked-example' ? /GSP Group _A.*period 1, corrected/ : /supplier BRVO.*msidActuals/,
        ),
      },
    ]);
});

test('a reconciliation finds the same however many threads share it', async () => {
  const { runNumber } = await service.api.load(sampleBundle({ runNumber: ++lastRun }), '?hold=true');
  const tenfold = (text) => text.replace(/(?<=^SE[TZ]\|.*\|)[1-9]\d*(?=\.)/gm, '$&0');
  for (const prefix of ['D0400_X_ALFA', 'D0400_X_CHLY']) await alterStoredFile(service, runNumber, prefix, tenfold);
  await alterStoredFile(service, runNumber, 'D0397_X_CHLY', (text) =>
    text.replace(/(?<=^SET.*\|)[1-9]\d*(?=\.)/m, '$&0'),
  );
  const { db } = service;
  const [alone, shared] = await Promise.all(
    [1, 4].map((threads) => {
      const analyst = new Analyst(db.address, threads);
      return reconcile(db, analyst, { kind: 'admin', name: 'test', keyId: null }, runNumber).finally(() =>
        analyst.close(),
      );
    }),
  );
  expect(shared).toEqual(alone);
  const [files, , market] = shared.checks;
  expect([files.compared, files.disagreements.length, files.disagreementCount > 100]).toEqual([15, 100, true]);
  expect([market.name, market.disagreementCount]).toEqual(['d0397-d0399', 1]);
});
