import { beforeAll, expect, test } from 'vitest';
import { checkReports } from '../../src/dip/checking/check-reports.js';
import { move, withArchivedRun } from '../helpers/archiving.js';
import { scenario } from '../helpers/bundles.js';
import { REPORTS, reportsIn, workedBlock } from '../helpers/reports.js';
import { answer, distributor, read, sharedService, statusOf, supplier } from '../helpers/service.js';

const service = sharedService();

beforeAll(async () => {
  for (const name of ['worked-example', 'factor-edges', 'long-day', 'rounding']) await service.api.load(scenario(name));
});

test.each(REPORTS)('the worked example gives its %s, alone or in a list', async (name) => {
  const alfa = await service.api.withKey('recipient', supplier('ALFA'));
  expect(await read(alfa, `/v1/runs/1/reports/${name}?gspGroup=_A`)).toEqual(workedBlock(name));
  expect(await read(alfa, `/v1/runs/1/reports/${name}`)).toEqual([workedBlock(name)]);
});

test("the list has the GSP Groups, units and classes of the supplier's D0400, in its order", async () => {
  for (const file of (await service.api.filesOf(4)).filter(({ flow }) => flow === 'D0400')) {
    const inFlow = String(await service.api.download(file)).match(/(?<=^(GSP|BM1|MCC)\|)[^|]+/gm) ?? [];
    const blocks = await read(service.api, `/v1/runs/4/reports/REP-003?supplier=${file.recipient.id}`);
    const inReport =
      JSON.stringify(blocks).match(/(?<="(GSPGroupID|BMUnitID|consumptionComponentClassID)":"?)\w+/g) ?? [];
    expect(inReport).toEqual(inFlow);
  }
});

test.each([4, 5, 6])('the reports of run %i pass the checks, whatever the schemas would forbid', async (runNumber) => {
  const [reports, faults] = [[], []];
  const onFlaw = (fault) => faults.push(fault);
  for (const name of REPORTS)
    reports.push(
      ...(await reportsIn(await read(service.api, `/v1/runs/${runNumber}/reports/${name}?supplier=ALFA`), { onFlaw })),
    );
  checkReports(reports, [], onFlaw);
  expect([reports.length >= 3, faults]).toEqual([true, []]);
});

test('a negative factor, and the negative consumption that it gives, are written as they are', async () => {
  const bundle = scenario('worked-example', { runNumber: 7 });
  await service.api.load({ ...bundle, 'takes.csv': bundle['takes.csv'].replace(/^_A,1,.*/m, '_A,1,0') }, '?hold=true');
  const block = await read(service.api, '/v1/runs/7/reports/REP-003?supplier=ALFA&gspGroup=_A');
  // The net volume is 880 and the weighted one 736, so the factor is 1 - 880 / 736.
  expect(block['REP003-R024'][0].groupCorrectionFactorImport).toBe('-0.195652174');
  const [first] = block['REP003-R015'][0]['REP003-R016'][0]['REP003-R017'];
  expect(first['REP003-R018'][0].correctedComponentConsumption).toBe('-117.391304');
});

test('a key with several suppliers must name one, and an R id gives no figures', async () => {
  const agent = await service.api.withKey('recipient', [supplier('ALFA'), supplier('BRVO'), distributor('DUAL')]);
  const mixed = await service.api.withKey('recipient', [supplier('ALFA'), distributor('DUAL')]);
  for (const route of ['reports/REP-004', 'volumes', 'volumes/1']) {
    const path = `/v1/runs/4/${route}`;
    expect(await answer(agent.call('GET', path))).toMatchObject({
      status: 400,
      body: { detail: 'supplier: name one of ALFA or BRVO.' },
    });
    expect(await statusOf(service.api.call('GET', path))).toBe(400);
    expect(await read(agent, `${path}?supplier=BRVO`)).toEqual(await read(service.api, `${path}?supplier=BRVO`));
    expect(await read(mixed, path)).toEqual(await read(service.api, `${path}?supplier=ALFA`));
    expect(await statusOf(agent.call('GET', `${path}?supplier=DUAL`))).toBe(404);
  }
  const explain = (id) =>
    statusOf(agent.call('GET', `/v1/runs/1/explain?bmUnit=2__AALFA000&ccc=108&period=1&supplier=${id}`));
  expect([await explain('ALFA'), await explain('BRVO')]).toEqual([200, 404]);
  expect(await read(await service.api.withKey('recipient', distributor('DUAL')), '/v1/runs/4/reports/REP-004')).toEqual(
    [],
  );
});

test.each([
  ['REP-003A?supplier=ALFA', 400],
  ['REP-003?supplier=ALFA&gspGroup=_Z', 404],
  ['REP-003?supplier=IDLE&gspGroup=_A', 404],
])('refuses %s', async (route, status) => {
  expect(await statusOf(service.api.call('GET', `/v1/runs/4/reports/${route}`))).toBe(status);
});

test('an archived run gives the same reports', async () => {
  const { api } = await withArchivedRun();
  const reports = () => Promise.all(REPORTS.map((name) => read(api, `/v1/runs/1/reports/${name}?supplier=ALFA`)));
  const archived = await reports();
  await move(api, 1, 'restore');
  expect(archived[0][0]).toHaveProperty('REP003-R015');
  expect(archived).toEqual(await reports());
});
