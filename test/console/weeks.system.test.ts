import { rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { DEMO_MARKET, loadWeeks } from '../../tools/demo/weeks.js';
import { scratchFolder } from '../../tools/harness/scratch.js';
import { until } from '../../tools/harness/svaa-process.js';
import { inventedRun } from '../../tools/invented/market.js';
import { open, useBrowser } from '../helpers/browser.js';
import { zipOf } from '../helpers/packing.js';
import { read, sharedService, supplier } from '../helpers/service.js';

useBrowser();
const archive = scratchFolder('archive');
const service = sharedService({ SVAA_ARCHIVE_URL: pathToFileURL(archive).href });
let spoilt;

beforeAll(async () => {
  spoilt = await loadWeeks(service.api);
  return () => rmSync(archive, { recursive: true });
});

test('a supplier goes from its month to one explained figure', async () => {
  const alfa = await service.api.withKey('recipient', supplier('ALFA'));
  const { page, sees, follows, looks, downloads } = await open(alfa);
  await sees('No run has been published for Fri 17 Jan 2025');
  await looks('month');
  expect(await downloads('Download half hours as CSV')).toEqual([
    'volumes_2025-01-01_2025-01-31.csv',
    await read(alfa, '/v1/volumes?from=2025-01-01&to=2025-01-31&against=SF&by=gspGroup,period&format=csv'),
  ]);
  await follows('Wed 8 Jan 2025');
  await page.getByLabel('Period to explain').selectOption('35');
  await sees('Exact product');
  await looks('supplier-day');
  await page.goBack();
  await page.goBack();
  await sees('January 2025');
});

test('an operator goes from the first page to the cause of a spoilt run in three clicks, and releases it with a reason', async () => {
  await service.api.withKey('recipient', supplier('BRVO'));
  await service.sql(
    `SET session_replication_role = replica; UPDATE files SET published_at = published_at - interval '2 days' WHERE run_number = 1`,
  );
  const { page, sees, follows, presses, confirms, looks } = await open(service.api);
  await page.getByRole('img', { name: 'SF for Fri 17 Jan 2025 is missing' }).waitFor();
  await sees('Bravo Power plc');
  await looks('overview');
  await follows(`Run ${spoilt.runNumber}: R1 for Mon 13 Jan 2025`);
  await sees('Suspect: 1 finding');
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
});

test('filters survive a reload, a run is archived and restored, and standing data is searched and replaced', async () => {
  const { page, sees, follows, presses, confirms, looks, downloads } = await open(service.api);
  await follows('Runs');
  await looks('runs');
  await page.getByLabel('Code').selectOption('R1');
  await page.getByLabel('To', { exact: true }).fill('2025-01-07');
  await page.reload();
  await sees('Tue 7 Jan 2025');
  expect(await page.getByRole('row').count()).toBe(1 + 2);
  await follows(/^Run \d+$/);
  for (const verb of ['Archive', 'Restore']) {
    await presses(verb);
    await confirms(verb);
  }
  await page.getByRole('button', { name: 'Archive' }).waitFor();

  await follows('Recipients');
  await looks('recipients');
  await follows('Standing data');
  await follows('BM Units');
  await looks('standing-data');
  await page.getByLabel('Search').fill('foxt');
  await until('the search', async () => (await page.getByRole('row').count()) === 1 + 6);
  await follows('Suppliers');
  // The old table's page has the same button.
  await sees('Foxtrot Utilities Ltd');
  const [name, csv] = await downloads('Download as CSV');
  await presses('Replace');
  await page
    .getByLabel('File')
    .setInputFiles({ name, mimeType: 'text/csv', buffer: Buffer.from(csv.replace('Foxtrot', 'Tango')) });
  await confirms('Replace');
  await sees('Tango Utilities Ltd');
});

test('a zip can be dropped on the page', async () => {
  const { page, sees, follows, presses } = await open(service.api);
  await follows('Upload');
  const zip = await zipOf(inventedRun({ settlementDate: '2025-01-27', runNumber: 99, size: DEMO_MARKET }));
  const dataTransfer = await page.evaluateHandle(
    (bytes) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], 'run.zip'));
      return transfer;
    },
    [...zip],
  );
  await page.getByText('Drop run.json').dispatchEvent('drop', { dataTransfer });
  await presses('Upload');
  await sees('Sound: nothing stands out');
});
