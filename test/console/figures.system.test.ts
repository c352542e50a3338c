import { Decimal } from 'decimal.js';
import { beforeAll, expect, test } from 'vitest';
import { daysAfter } from '../../src/domain/calendar.js';
import { eventually, expectInView, NARROW, open, useBrowser } from '../helpers/browser.js';
import { read, sharedService, supplier } from '../helpers/service.js';
import { bundleOf } from './small-market.js';

useBrowser();
const service = sharedService();
let alfa;

const store = (runNumber, settlementDate, settlementCode, query) =>
  service.api.submit(bundleOf(runNumber, { settlementDate, settlementCode }), query);
const withdraw = (runNumber) => service.api.call('POST', `/v1/runs/${runNumber}/withdraw`, { reason: 'Wrong' });

// Monday's SF was withdrawn, and sent again as run 7 after its R1. Tuesday's only run was withdrawn. Thursday's R1
// was withdrawn too. Last came a catch-up from 2023.
beforeAll(async () => {
  await store(1, '2025-11-03', 'SF');
  await store(2, '2025-11-03', 'R1');
  await store(3, '2025-11-04', 'SF');
  await store(4, '2025-11-05', 'SF');
  await store(5, '2025-11-06', 'SF');
  await store(6, '2025-11-06', 'R1');
  for (const runNumber of [1, 3, 6]) await withdraw(runNumber);
  await store(7, '2025-11-03', 'SF');
  await store(8, '2025-11-03', 'R2', '?hold=true');
  await service.api.submit(
    bundleOf(9, {
      settlementDate: '2025-11-05',
      settlementCode: 'R1',
      alter: ({ unit, wattHours }) => ({ wattHours: unit.supplier === 'ALFA' ? wattHours * 0.7 : wattHours }),
    }),
  );
  await store(10, '2023-06-01', 'RF');
  alfa = await service.api.withKey('recipient', supplier('ALFA'));
});

const exactOf = (locator) => locator.locator('[title]').first().getAttribute('title');

test('runs are compared in the order of their codes, with a published one by default, and can be swapped', async () => {
  const { page, field, sees, follows, looks } = await open(service.api, 'runs/2/compare');
  const { total } = await read(service.api, '/v1/runs/7/compare/2');
  const shown = (term) => exactOf(page.locator('dl div').filter({ hasText: new RegExp(`^${term}`) }));
  await sees(/From Run 7: SF .* superseded/);
  await sees(/To Run 2: R1 .* current/);
  expect([await shown('Before'), await shown('After')]).toEqual([total.before, total.after]);
  expect(await field('Compare with').locator('option').allInnerTexts()).toEqual([
    'Run 1: SF, withdrawn',
    'Run 7: SF, superseded',
    'Run 8: R2, held',
  ]);
  await looks('compare');
  await follows('Swap');
  await eventually(() => shown('Before')).toBe(total.after);
  await page.goto(`${service.api.url}/#/runs/5/compare`);
  await sees('No other run of this date is published.');
});

test('a superseded or withdrawn run says so to a supplier and to staff, and links to the current one', async () => {
  for (const client of [alfa, service.api]) {
    const { sees, goesTo, follows } = await open(client, 'runs/7');
    await sees('This run is superseded. The current run of its date is Run 2: R1 for Mon 3 Nov 2025.');
    await goesTo('runs/6');
    await follows('Run 5: SF for Thu 6 Nov 2025');
    await sees(/^Run 5: SF/);
  }
});

test('staff are not shown a superseded run as published, a held file as unacknowledged, or a lone run as compared', async () => {
  const { page, goesTo, sees, rows } = await open(service.api, 'runs/7');
  await eventually(() => page.locator('.title .badge').first().innerText()).toBe('superseded');
  await goesTo('runs/8/files');
  expect(new Set((await rows('Files')).map((cells) => cells[2]))).toEqual(new Set(['Not published']));
  await goesTo('runs/1/shape');
  await sees('The largest BM Units');
  const found = (await rows('BM Units')).map((cells) => Number(cells.at(-1).replaceAll(',', '')));
  expect(found).toEqual(found.toSorted((a, b) => b - a));
  expect(found[0]).toBeGreaterThan(0);
});

test('the month says what each withdrawal did to its total, and which days have had no run', async () => {
  const { page, sees, looks } = await open(alfa);
  await sees(
    'No run has been published for you for Sat 1 Nov 2025 to Sun 2 Nov 2025 and Fri 7 Nov 2025 to Sun 30 Nov 2025.',
  );
  expect(await page.getByRole('listitem').allInnerTexts()).toEqual([
    'Run 1: SF for Mon 3 Nov 2025 was withdrawn. The total has Run 2: R1 for Mon 3 Nov 2025.',
    'Run 3: SF for Tue 4 Nov 2025 was withdrawn. That day has no other run, and is left out of the total.',
    'Run 6: R1 for Thu 6 Nov 2025 was withdrawn. The total has Run 5: SF for Thu 6 Nov 2025.',
  ]);
  await looks('month-withdrawn');
});

test("the month's CSV has the page's own rows, and the half hours have a note on their rounding", async () => {
  const { page, sees, rows, downloads } = await open(alfa);
  await rows('Days');
  const onPage = await page
    .locator('td[data-heading="Corrected MWh"] span')
    .evaluateAll((all) => all.map(({ title }) => title));
  const [name, csv] = await downloads('Download days as CSV');
  const [headings, ...days] = csv
    .trim()
    .split('\r\n')
    .map((line) => line.split(','));
  expect([name, days.map((cells) => cells[headings.indexOf('corrected_mwh')])]).toEqual(['days_2025-11.csv', onPage]);
  expect(Decimal.sum(...onPage).toString()).toBe(await exactOf(page.locator('dl')));
  await sees('their sum can differ from a day here');
  expect((await downloads('Download half hours as CSV'))[1].trim().split('\r\n')).toHaveLength(1 + 3 * 3 * 48);
});

test('the month opens on the latest date after a catch-up, has a picker, and leads to the largest change', async () => {
  const user = await open(alfa);
  const { page, field, sees, rows } = user;
  await sees('November 2025');
  // A page of one delivery stands in for a catch-up of more runs than a page holds.
  await page.route(/\/v1\/deliveries(\?from=[\d-]+)?$/, (route) => {
    const url = new URL(route.request().url());
    url.searchParams.set('limit', '1');
    return route.continue({ url: url.href });
  });
  await page.reload();
  await sees('November 2025');
  await field('Year').selectOption('2023');
  await sees('November 2023');
  await field('Month').selectOption('June');
  await sees('Thu 1 Jun 2023');
  await user.follows('Month');
  await field('Order').selectOption('Largest change first');
  await eventually(async () => (await rows('Days'))[0][0]).toBe('Wed 5 Nov 2025');
  await page.locator('td[data-heading="Change since SF"] a').first().click();
  await sees(/From Run 4: SF/);
  await sees(/To Run 9: R1/);
  await user.looks('supplier-compare');
});

test('the class that the address names is explained in any period, and comes into view', async () => {
  const { volumes } = await read(alfa, '/v1/runs/2/volumes/1?limit=100');
  // The page lists only the ten largest of a period.
  const { bmUnit, ccc } = volumes.at(-1);
  expect(volumes.length).toBeGreaterThan(10);
  const { page, field, sees } = await open(alfa, `runs/2/day?period=25&explain=${bmUnit}.${ccc}`, { viewport: NARROW });
  await field('Period to explain').selectOption('1');
  await sees(`= ${(await read(alfa, `/v1/runs/2/explain?bmUnit=${bmUnit}&ccc=${ccc}&period=1`)).exact}`);
  await expectInView(page.getByRole('heading', { name: `${bmUnit}, class ${ccc}, period 1` }));
  await page.getByRole('region', { name: 'Volumes in the period' }).getByRole('link').last().click();
  await expectInView(page.getByRole('heading', { name: `${volumes[9].bmUnit}, class ${volumes[9].ccc}, period 1` }));
});

test("a flow's four CSVs are offered in words, and saved under four names", async () => {
  const file = (await alfa.filesOf(2)).find(({ flow }) => flow === 'D0400');
  const { field, downloads } = await open(alfa, 'runs/2');
  for (const [title, rows, ending] of [
    ['half hours', 'periods', 'periods'],
    ['daily totals', 'daily', 'daily'],
    ['BM Unit half hours', 'unitPeriods', 'unit_periods'],
    ['BM Unit daily totals', 'unitDaily', 'unit_daily'],
  ]) {
    await field(`Form of ${file.name}`).selectOption({ label: `CSV: ${title}` });
    expect(await downloads(`Download ${file.name}`)).toEqual([
      `D0400_X_ALFA_20251103_R1_2_${ending}.csv`,
      String(await alfa.download(file, `?format=csv&rows=${rows}`)),
    ]);
  }
});

test('a date shows no error while its year is being typed, and survives a reload', async () => {
  const { page, field, rows } = await open(service.api, 'runs');
  const refused = [];
  page.on('response', (response) => response.ok() || refused.push(response.url()));
  // The day and the month are the same, since their order in the field follows the machine's language.
  await field('To').pressSequentially('07072024', { delay: 50 });
  await eventually(async () => (await rows('Runs')).map(([run]) => run)).toEqual(['Run 10']);
  await page.reload();
  expect([await field('To').inputValue(), refused]).toEqual(['2024-07-07', []]);
});

test("a recipient's list opens on files to collect, however many have been withdrawn", async () => {
  const bravo = (await read(service.api, '/v1/files?recipient=X:BRVO&limit=1000')).files;
  const { rows } = await open(service.api, 'unacknowledged?recipient=X:BRVO');
  const waiting = bravo.filter((file) => !file.withdrawnAt).map(({ name }) => name);
  // With the withdrawn ones they would fill more than a page.
  expect([bravo.length > 31, waiting.length <= 31]).toEqual([true, true]);
  expect((await rows('Unacknowledged files')).map(([name]) => name)).toEqual(waiting);
});

test('every gap is counted and reachable, and each that is counted has a mark', async () => {
  await store(11, '2023-06-03', 'RF');
  const { page, sees, follows, looks } = await open(service.api);
  const marks = () =>
    page
      .getByRole('region', { name: 'Runs by date and code' })
      .locator('.missing')
      .evaluateAll((all) => all.map(({ title }) => title));
  await sees('2 gaps here, and 1 gap on other dates');
  expect(await marks()).toEqual([
    'SF for Tue 4 Nov 2025 is missing: run 3, withdrawn',
    'R1 for Tue 4 Nov 2025 is missing',
  ]);
  await looks('gaps');
  await follows('RF for Fri 2 Jun 2023');
  await sees('1 gap here, and 2 gaps on other dates');
  expect(await marks()).toEqual(['RF for Fri 2 Jun 2023 is missing']);
});

test('on the day the clocks go back, what is expected is matched by the clock', async () => {
  const sundays = [20, 21, 22];
  for (const [week, runNumber] of sundays.entries()) await store(runNumber, daysAfter('2025-10-05', 7 * week), 'SF');
  await store(23, '2025-10-26', 'SF');
  expect((await read(service.api, '/v1/runs/23/screening')).comparedWith.toSorted()).toEqual(sundays);
  const { goesTo, rows } = await open(service.api);
  const volumeIn = async (runNumber, period) =>
    (await read(service.api, `/v1/runs/${runNumber}/shape?bmUnit=2__AALFA000&period=${period}`)).bmUnits[0].foundMwh;
  // From 02:00, the long day's periods are numbered two higher.
  for (const period of [15, 50]) {
    const volumes = await Promise.all(sundays.map((runNumber) => volumeIn(runNumber, period - 2)));
    const [, median] = volumes.toSorted((a, b) => a - b);
    await goesTo(`runs/23/shape?bmUnit=2__AALFA000&period=${period}`);
    await eventually(async () => (await rows('BM Units'))[0][4]).toBe(median);
  }
});
