import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { query } from '../../tools/harness/scratch.js';
import { open, useBrowser } from '../helpers/browser.js';
import { freshDatabase, ownService, read, sharedService } from '../helpers/service.js';
import { bundleOf } from './small-market.js';

useBrowser();
const service = sharedService({ SVAA_HOLD_AT_LEAST: 'suspect' });

test('a release that screening stops shows the new finding, and then needs a reason', async () => {
  for (const runNumber of [1, 2])
    await service.api.submit(bundleOf(runNumber, { settlementDate: '2024-01-10' }), '?hold=true');
  await service.api.call('POST', '/v1/runs/1/release');
  const { dialog, sees, presses, field, submits, confirms, looks } = await open(service.api, 'runs/2');
  await presses('Release');
  await submits('Release');
  await dialog.getByRole('listitem').getByText('already has a published SF').waitFor();
  expect((await read(service.api, '/v1/runs/2')).state).toBe('held');
  await field('Reason').fill('It replaces run 1');
  await looks('new-findings');
  await confirms('Release');
  await sees(/^published$/);
});

test('a sound run is released with a reason, which its page then gives, with its provenance and bundle', async () => {
  const bundle = bundleOf(7);
  await service.api.submit(bundle, '?hold=true');
  const operator = await service.api.withKey('operator');
  const { page, sees, follows, presses, field, confirms, rows, downloads, looks } = await open(operator, 'runs/7');
  await presses('Release');
  await field('Reason (optional)').fill('Checked by phone');
  await confirms('Release');
  await sees('Checked by phone');
  expect(await page.locator('dl').first().innerText()).toMatch(/Released by\s+operator/);
  await follows('Provenance');
  const sha256 = createHash('sha256').update(bundle['takes.csv']).digest('hex');
  expect(await rows('Inputs')).toContainEqual(['takes.csv', expect.any(String), sha256]);
  await sees('SVAA_ADMIN_KEY');
  await looks('provenance');
  expect(await downloads('Download the bundle')).toEqual([
    expect.stringMatching(/7.*\.zip$/),
    expect.stringContaining('run.json'),
  ]);
});

test('a suspect run that was released under 1.1 needs nobody after the upgrade, unlike one that went out unseen', async () => {
  const DATABASE_URL = await freshDatabase();
  await query(DATABASE_URL, readFileSync('test/releases/ad18cece6414/dump.sql', 'utf8'));
  // The dump has run 3 held and run 4 queued. Release 1.1 recorded who released a run only in the audit trail.
  await query(
    DATABASE_URL,
    `UPDATE runs SET state = 'published', published_at = now() WHERE run_number = 3;
    INSERT INTO audit_entries (actor, action, run_number, subject)
      VALUES ('Duty desk', 'run.released', 3, 'run 3: its verdict was suspect')`,
  );
  const { api } = await ownService({ DATABASE_URL });
  for (const runNumber of [3, 4])
    expect(await api.settled(runNumber)).toMatchObject({ state: 'published', verdict: 'suspect' });
  const { rows, goesTo, sees } = await open(api);
  expect((await rows('Runs that need you')).map(([run]) => run)).toEqual(['Run 4: SF for Wed 15 Jan 2025']);
  await goesTo('runs/3');
  await sees('Duty desk');
});

test('a deletion says beforehand what it takes back from the standing data', async () => {
  const bundle = bundleOf(8);
  await service.api.submit(
    { ...bundle, 'suppliers.csv': bundle['suppliers.csv'].replace('Bravo', 'Tango') },
    '?hold=true',
  );
  const { sees, presses, rows, confirms, looks } = await open(service.api, 'runs/8');
  await presses('Delete');
  expect(await rows('Standing data')).toEqual([['Suppliers', '1', '0', '0']]);
  await looks('delete');
  await confirms('Delete');
  await sees('Settlement date');
  expect(JSON.stringify(await read(service.api, '/v1/standing-data/suppliers'))).toContain('Bravo');
});

test('findings about correction and standing data lead to the factors and to the table', async () => {
  await service.api.submit(bundleOf(3));
  const bundle = bundleOf(4, { settlementDate: '2024-05-04', settlementCode: 'R1' });
  await service.api.submit({
    ...bundle,
    'takes.csv': bundle['takes.csv'].replace(/^(_B,\d+),.*$/gm, '$1,0'),
    'bm_units.csv': bundle['bm_units.csv'].replace('2__AALFA001,ALFA', '2__AALFA001,BRVO'),
  });
  const { page, sees, rows } = await open(service.api, 'runs/4');
  const follows = (code) =>
    page
      .getByRole('row', { name: new RegExp(`^${code}`) })
      .getByRole('link')
      .click();
  await follows('correction');
  await sees(/^_B .*, computed from the takes/);
  await page.goBack();
  await follows('standing-data');
  expect((await rows('Rows')).map((cells) => cells.slice(0, 2))).toEqual([['2__AALFA001', 'BRVO']]);
});
