import { createHash } from 'node:crypto';
import { readdirSync, rmSync } from 'node:fs';
import { Decimal } from 'decimal.js';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { pull } from '../../src/index.js';
import { groupBy } from '../../src/support/collections.js';
import { scratchFolder } from '../../tools/harness/scratch.js';
import { inventedRun } from '../../tools/invented/market.js';
import { CLASSES, SMALL_MARKET } from '../../tools/invented/standing.js';
import { downloadAll, mapValues, readFolder } from '../helpers/bundles.js';
import { volumesOfFiles } from '../helpers/flow-files.js';
import { unzipped } from '../helpers/packing.js';
import { answer, command, distributor, read, sharedService, supplier, tempFolder } from '../helpers/service.js';

const service = sharedService();
const Exact = Decimal.clone({ precision: 60 });
const SIZE = { ...SMALL_MARKET, suppliers: 2, activeSuppliers: 2, gspGroups: 2, additionalUnits: 1, classesPerUnit: 3 };
const MOVED = '2__AALFA001';
const RANGE = 'from=2025-03-29&to=2025-10-27';
/** By run number, from 1. An SF comes again after its R1, and the unit MOVED goes to BRVO in October. */
const RUNS = [
  ['2025-03-29', 'SF'],
  ['2025-03-30', 'SF'],
  ['2025-03-30', 'R1'],
  ['2025-03-30', 'SF'],
  ['2025-04-01', 'SF'],
  ['2025-04-01', 'R1', 'withdrawn'],
  ['2025-10-26', 'R1'],
  ['2025-10-27', 'SF', 'held'],
];
const CURRENT = [1, 3, 5, 7];
let alfa;
/** A key with both suppliers' ids, and the inbox that it has pulled into all along. */
let both;
const inbox = scratchFolder('inbox');
afterAll(() => rmSync(inbox, { recursive: true }));
/** Every figure in the current runs' D0400s, with the uncorrected volume from the bundle. */
const figures = [];

beforeAll(async () => {
  const { api } = service;
  for (const [index, [settlementDate, settlementCode, fate]] of RUNS.entries()) {
    const runNumber = index + 1;
    const bundle = inventedRun({ settlementDate, settlementCode, runNumber, size: SIZE });
    bundle['bm_units.csv'] = bundle['bm_units.csv'].replace(
      new RegExp(`${MOVED}.*`),
      `$&2025-09-30\n${MOVED},BRVO,_A,F,2025-10-01,`,
    );
    await api.submit(bundle, `?hold=${fate === 'held'}`);
    both ??= await keyOf(supplier('ALFA'), supplier('BRVO'));
    if (fate === 'withdrawn') {
      await pull({ ...both, out: inbox });
      await api.call('POST', `/v1/runs/${runNumber}/withdraw`, { reason: 'Wrong takes' });
    }
    if (CURRENT.includes(runNumber)) figures.push(...(await figuresOf(runNumber, bundle)));
  }
  await api.call('POST', '/v1/runs/1/reissue');
  await api.settled(1);
  alfa = await api.withKey('recipient', supplier('ALFA'));
  await pull({ ...both, out: inbox });
});

const keyOf = (...recipients) => service.api.withKey('recipient', recipients);

/** The exact product, by the specification's formula, held to what the file prints. */
async function figuresOf(runNumber, bundle) {
  const { gspGroups } = await read(service.api, `/v1/runs/${runNumber}/factors`);
  const files = Object.entries(await downloadAll(service.api, runNumber)).filter(([name]) => name.startsWith('D0400'));
  return bundle['volumes.csv']
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => {
      const [bmUnit, ccc, period, volume] = line.split(',');
      const [name] = files.find(([, text]) => text.includes(bmUnit));
      const { isImport, row } = CLASSES[ccc - 100];
      const gspGroup = bmUnit.slice(2, 4);
      const factors = gspGroups.find(({ id }) => id === gspGroup).periods[period - 1];
      const corrected = new Exact(isImport ? factors.importFactor : factors.exportFactor)
        .minus(1)
        .times(row.split(',').at(-3))
        .plus(1)
        .times(volume);
      return {
        runNumber,
        supplier: name.slice(8, 12),
        gspGroup,
        bmUnit,
        ccc: Number(ccc),
        period: Number(period),
        isImport,
        volume: new Exact(volume),
        corrected,
      };
    });
}

const COLUMNS = { supplier: 'supplierId', gspGroup: 'gspGroupId', bmUnit: 'bmUnitId', ccc: 'cccId', period: 'period' };
const GROUPINGS = Array.from({ length: 32 }, (_, bits) => Object.keys(COLUMNS).filter((_name, i) => bits & (1 << i)));

function summed(rows, by) {
  const keyOf = (row, names) => [row.runNumber, ...names.map((name) => row[name])].join();
  const signed = (row, name) => (by.includes('ccc') || row.isImport ? row[name] : row[name].neg());
  const total = (own, name) =>
    Exact.sum(
      ...[...groupBy(own, (row) => row.period).values()].map((ofPeriod) =>
        Exact.sum(...ofPeriod.map((row) => signed(row, name))).toDecimalPlaces(4),
      ),
    ).toFixed(4);
  return Object.fromEntries(
    [...groupBy(rows, (row) => keyOf(row, by))].map(([key, own]) => [
      key,
      [total(own, 'volume'), total(own, 'corrected')],
    ]),
  );
}

test('every grouping gives the sums of the current runs, for an operator, a supplier and a key with several ids', async () => {
  const askers = fc.sample(
    fc.constantFrom([service.api, figures], [both, figures], [alfa, figures.filter((row) => row.supplier === 'ALFA')]),
    32,
  );
  for (const [i, by] of GROUPINGS.entries()) {
    const [api, own] = askers[i];
    const { rows } = await read(api, `/v1/volumes?${RANGE}&by=${by}`);
    const found = rows.map((row) => [
      [row.runNumber, ...by.map((name) => row[COLUMNS[name]])].join(),
      [row.uncorrectedMwh, row.correctedMwh],
    ]);
    expect([by, rows.length, Object.fromEntries(found)]).toEqual([
      by,
      Object.keys(summed(own, by)).length,
      summed(own, by),
    ]);
  }
});

test("the figures are the files', digit for digit, and convert --current chooses the same runs", async () => {
  const out = tempFolder();
  await pull({ ...alfa, out });
  const { stdout, status } = await command(['convert', out, '--to', 'csv', '--plain', '--flow', 'D0400', '--current']);
  const [headings, ...lines] = stdout
    .trim()
    .split('\r\n')
    .map((line) => line.split(','));
  const column = (name) => headings.indexOf(name);
  const fromFiles = lines.map((cells) =>
    [
      ...['run_number', 'bm_unit_id', 'ccc_id', 'period'].map((name) => cells[column(name)]),
      cells[column('corrected_consumption')] || cells[column('corrected_losses')],
    ].join(),
  );
  const { rows } = await read(alfa, `/v1/volumes?${RANGE}&by=bmUnit,ccc,period`);
  expect([status, fromFiles.sort()]).toEqual([
    0,
    rows.map((row) => [row.runNumber, row.bmUnitId, row.cccId, row.period, row.correctedMwh].join()).sort(),
  ]);
});

test("volumes from an inbox agree with the service's, for every grouping", async () => {
  expect(readdirSync(inbox).join()).toMatch(/_1_v2\.txt.*_6\.txt\.withdrawn/);
  const { supplier, gspGroup, bmUnit, ccc } = figures[0];
  const choices = { code: 'SF', against: 'SF', supplier, gspGroup, bmUnit, ccc };
  const extras = fc.sample(fc.subarray(Object.entries(choices), { maxLength: 2 }), GROUPINGS.length);
  for (const [i, by] of GROUPINGS.entries()) {
    const query = { from: '2025-03-29', to: '2025-10-27', by, ...Object.fromEntries(extras[i]) };
    const [theirs, ours] = [
      await read(both, `/v1/volumes?${new URLSearchParams(query)}`),
      await volumesOfFiles([inbox], query),
    ];
    // Each printed value is up to half a unit out, and so is the service's own figure for each period.
    const series =
      by.includes('bmUnit') && by.includes('ccc')
        ? 1
        : figures.filter((row) => row.runNumber === 1 && row.period === 1).length;
    const rounding = new Exact('0.00005').times(series + 1).times(by.includes('period') ? 1 : 50);
    const allowed = {
      changeMwh: rounding.times(2),
      dueToVolumeMwh: rounding.times(4),
      dueToCorrectionMwh: rounding.times(4),
    };
    allowed.uncorrectedMwh = allowed.correctedMwh = by.includes('bmUnit') ? 0 : rounding;
    const rows = ours.rows.map((row, at) =>
      mapValues(row, (value, name) => {
        const right = theirs.rows[at]?.[name];
        return name in allowed && value && right && Exact.sub(value, right).abs().lte(allowed[name]) ? right : value;
      }),
    );
    expect([query, rows, ours.missingDates]).toEqual([query, theirs.rows, theirs.missingDates]);
  }
});

test("a distributor's id in a key gives none of the figures of the supplier that has that id", async () => {
  const mixed = await keyOf(supplier('BRVO'), distributor('ALFA'));
  for (const by of ['supplier', 'supplier,ccc']) {
    const { rows } = await read(mixed, `/v1/volumes?${RANGE}&by=${by}`);
    expect(new Set(rows.map(({ supplierId }) => supplierId))).toEqual(new Set(['BRVO']));
  }
  expect((await mixed.call('GET', `/v1/volumes?${RANGE}&supplier=ALFA`)).status).toBe(404);
});

test('a BM Unit that changes hands is seen by each supplier only on its own days', async () => {
  const runsOf = async (api) =>
    (await read(api, `/v1/volumes?${RANGE}&bmUnit=${MOVED}`)).rows.map(({ runNumber }) => runNumber);
  expect([await runsOf(alfa), await runsOf(await service.api.withKey('recipient', supplier('BRVO')))]).toEqual([
    [1, 3, 5],
    [7],
  ]);
  expect(
    (await read(await service.api.withKey('recipient', distributor('ALFA')), `/v1/volumes?${RANGE}`)).rows,
  ).toEqual([]);
});

test('against gives the exact change that a comparison gives, and nothing for a date without that code', async () => {
  const { total } = await read(alfa, '/v1/runs/4/compare/3');
  for (const by of ['', 'gspGroup,period', 'bmUnit']) {
    const { rows } = await read(alfa, `/v1/volumes?${RANGE}&against=SF&by=${by}`);
    const sum = (name) =>
      Exact.sum(...rows.filter(({ runNumber }) => runNumber === 3).map((row) => row[name])).toFixed();
    expect(['changeMwh', 'dueToVolumeMwh', 'dueToCorrectionMwh'].map(sum)).toEqual([
      total.change,
      total.dueToVolume,
      total.dueToCorrection,
    ]);
    expect(rows.at(-1)).toMatchObject({ runNumber: 7, againstRunNumber: null, changeMwh: null });
  }
});

test('svaa volumes writes CSV with each period in UTC across the clock changes, and names the dates without a run', async () => {
  const { stdout, stderr } = await command(
    ['volumes', '--from', '2025-10-25', '--to', '2025-10-27', '--by', 'period', '--code', 'R1'],
    { SVAA_URL: alfa.url, SVAA_KEY: alfa.key },
  );
  const lines = stdout.trim().split('\r\n');
  expect([lines.length, lines[0], lines[1], lines[50]]).toEqual([
    51,
    'settlement_date,settlement_code,run_number,period,period_start_utc,uncorrected_mwh,corrected_mwh',
    expect.stringContaining('2025-10-26,R1,7,1,2025-10-25T23:00:00Z,'),
    expect.stringContaining('2025-10-26,R1,7,50,2025-10-26T23:30:00Z,'),
  ]);
  expect(stderr).toContain('2025-10-25, 2025-10-27');
});

test('the lists take ranges and codes, and the calendar shows the gap', async () => {
  const { api } = service;
  const numbers = (rows) => rows.map(({ runNumber, current }) => `${runNumber}${current ? '*' : ''}`);
  expect(numbers((await read(api, '/v1/runs?from=2025-03-30&to=2025-04-01')).runs)).toEqual([
    '6',
    '5*',
    '4',
    '3*',
    '2',
  ]);
  expect(numbers((await read(alfa, '/v1/deliveries?code=R1')).deliveries)).toEqual(['7*', '6', '3*']);
  expect(new Set(numbers((await read(alfa, '/v1/files?from=2025-04-02')).files))).toEqual(new Set(['7']));
  const { days } = await read(api, '/v1/calendar?from=2025-03-29&to=2025-04-01');
  expect(days.map(({ missingCodes }) => missingCodes)).toEqual([[], [], ['SF', 'R1'], ['R1']]);
  expect(await read(api, '/metrics')).toMatch(/^svaa_missing_runs\{code="SF"\} 1$/m);
});

test("a run's zip has the latest version of each of the caller's files, and their digests", async () => {
  const { SHA256SUMS, ...files } = await unzipped(await (await alfa.call('GET', '/v1/runs/1/files.zip')).arrayBuffer());
  expect(files).toEqual(
    Object.fromEntries(Object.entries(await downloadAll(alfa, 1)).filter(([name]) => name.endsWith('_v2.txt'))),
  );
  expect(SHA256SUMS).toBe(
    Object.entries(files)
      .map(([name, text]) => `${createHash('sha256').update(text).digest('hex')}  ${name}\n`)
      .join(''),
  );
});

test("pull fetches a run or a range again without moving its place, and in the network's envelope", async () => {
  const [out, env] = [tempFolder(), { SVAA_URL: alfa.url, SVAA_KEY: alfa.key }];
  expect((await command(['pull', '--out', out, '--run', '5', '--format', 'zhv'], env)).status).toBe(0);
  const files = await alfa.filesOf(5);
  expect(readdirSync(out).sort()).toEqual(['.svaa-layouts.json', ...files.map(({ name }) => name)]);
  expect(Object.values(readFolder(out))[0]).toBe(String(await alfa.download(files[0], '?format=zhv')));
  expect((await pull({ ...alfa, out: tempFolder(), from: '2025-03-30', to: '2025-03-31' })).downloaded).toBe(12);
});

test('a poller that filters on acknowledged=false hears that a file which it acknowledged is withdrawn, and why', async () => {
  const { api } = service;
  await api.submit(inventedRun({ settlementDate: '2024-01-10', runNumber: 20, size: SIZE }));
  const { files, next } = await read(alfa, '/v1/files?run=20&acknowledged=false');
  for (const { id } of files) await alfa.call('POST', `/v1/files/${id}/ack`);
  await api.call('POST', '/v1/runs/20/withdraw', { reason: 'Wrong day' });
  expect((await read(alfa, `/v1/files?acknowledged=false&after=${next}`)).files).toMatchObject(
    files.map(({ id }) => ({ id, withdrawalReason: 'Wrong day' })),
  );
});

test('a reply that fails part way is cut off', async () => {
  await service.api.submit(inventedRun({ settlementDate: '2025-10-28', runNumber: 21, size: SIZE }));
  await service.sql('DELETE FROM corrections WHERE run_number = 21');
  await expect(
    answer(alfa.call('GET', '/v1/volumes?from=2025-03-29&to=2025-10-28&by=ccc,period&format=csv')),
  ).rejects.toThrow('terminated');
});
