import { beforeAll, expect, test } from 'vitest';
import { loadWeeks } from '../../tools/demo/weeks.js';
import { asFiles, eventually, open, useBrowser } from '../helpers/browser.js';
import { answer, sharedService, supplier } from '../helpers/service.js';

useBrowser();
const service = sharedService();
let spoilt;

beforeAll(async () => {
  spoilt = await loadWeeks(service.api);
});

test('a supplier goes from its month to one explained figure', async () => {
  const alfa = await service.api.withKey('recipient', supplier('ALFA'));
  const { page, sees, follows, looks } = await open(alfa);
  await sees(/No run has been published for you for .* Fri 17 Jan 2025/);
  await looks('month');
  await follows('Wed 8 Jan 2025');
  await page.getByLabel('Period to explain').selectOption('35');
  await sees('Exact product');
  await looks('supplier-day');
  await page.goBack();
  await page.goBack();
  await sees('January 2025');
});

test("a change of thousands of per cent leaves a comparison's last column in sight", async () => {
  const { page, rows } = await open(service.api, `runs/${spoilt.runNumber}/compare?by=bmUnit,ccc`);
  expect((await rows('Changes'))[0][2]).toBe('2__CBRVO000');
  const table = page.getByRole('region', { name: 'Changes' });
  expect(await table.evaluate(({ scrollWidth, clientWidth }) => scrollWidth - clientWidth)).toBe(0);
});

test('an operator goes from the first page to the cause of a spoilt run in three clicks, and its release takes it off that page', async () => {
  await service.api.withKey('recipient', supplier('BRVO'));
  await service.sql(
    `SET session_replication_role = replica; UPDATE files SET published_at = published_at - interval '2 days' WHERE run_number = 1`,
  );
  const { body } = await answer(service.api.call('POST', '/v1/api-keys', { kind: 'operator', name: 'Duty desk' }));
  const { page, sees, follows, presses, confirms, looks } = await open({ url: service.api.url, key: body.key });
  await page.getByRole('img', { name: 'SF for Fri 17 Jan 2025 is missing' }).waitFor();
  await sees('Bravo Power plc');
  await looks('overview');
  await follows(`Run ${spoilt.runNumber}: R1 for Mon 13 Jan 2025`);
  await sees(/Suspect: \d findings?/);
  await sees(/MWh against [\d,]+ \(adjusted/);
  await looks('verdict');
  await follows(/Was it sent in kWh/);
  await sees('BRVO in _C');
  await looks('finding');
  await follows('2__CBRVO000');
  await sees('Exact product');
  await looks('operator-explained');

  await follows('Factors');
  await page.getByRole('img', { name: 'Correction factors of London' }).waitFor();
  await looks('factors');
  await presses('Release');
  await page.getByRole('dialog').getByText('Was it sent in kWh').waitFor();
  await page.getByLabel('Reason').fill('Bravo confirms it');
  await looks('release');
  await confirms('Release');
  await follows('Audit');
  await sees('Bravo confirms it');
  await follows('Overview');
  await sees('No run is held or failed');
});

test('standing data is searched, downloaded and replaced', async () => {
  const { sees, follows, presses, submits, field, rows, looks, downloads } = await open(service.api, 'runs');
  await looks('runs');
  await follows('Recipients');
  await looks('recipients');
  await follows('Standing data');
  await follows('BM Units');
  await field('Search').fill('foxt');
  await eventually(() => rows('Rows')).toHaveLength(6);
  await follows('Suppliers');
  // The old table's page has the same button.
  await sees('Foxtrot Utilities Ltd');
  const [name, csv] = await downloads('Download as CSV');
  await presses('Replace');
  await field('Choose files').setInputFiles(asFiles({ [name]: csv.replace('Foxtrot', 'Tango') }));
  await submits('Replace');
  await sees('Tango Utilities Ltd');
});
