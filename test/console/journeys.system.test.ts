import { expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { alterStoredFile } from '../helpers/alter.js';
import { NAME, open, upload, useBrowser } from '../helpers/browser.js';
import { ownService, read, supplier } from '../helpers/service.js';

useBrowser();

test('an operator uploads, reads faults, checks, releases, reissues and withdraws', async () => {
  const service = await ownService();
  const user = await open({ url: service.api.url });
  const { page, sees, follows, presses, confirms, looks } = user;
  await user.signIn('wrong');
  await sees('That key is not valid');
  await looks('sign-in');
  await user.signIn(service.api.key);
  await sees('There are no runs yet');
  await looks('overview-empty');

  const bundle = { ...sampleBundle(), 'gsp_groups.csv': `gsp_group_id,gsp_group_name\n_C,${NAME}\n` };
  await follows('Upload');
  await page.getByLabel('What to do with the run').selectOption('true');
  await upload(user, { ...bundle, 'takes.csv': `${bundle['takes.csv']}${NAME},49,1\n` });
  await sees('49 is past the end of 2025-01-15');
  expect(await page.getByRole('row').nth(1).innerText()).toMatch(/^takes.csv\s+98\s+gsp_group_id\s+"<b>&""/);
  await looks('upload-refused');

  // The jobs cannot store their files until the page has shown the run under way.
  await service.db.transaction(async (tx) => {
    await tx.client.query('LOCK sections IN SHARE MODE');
    await upload(user, { ...bundle, 'takes.csv': bundle['takes.csv'].replace(/_C,7,.*/, '_C,7,6') });
    await sees('0 of 15');
    await looks('run-generating');
  });
  await sees(/^held$/);
  await follows('Warnings (1)');
  await sees('has a factor outside 0.9 to 1.1 in period 7');
  await follows('Factors');

  await page.getByRole('img', { name: `Correction factors of ${NAME}` }).waitFor();
  await looks('factors');
  await follows('Reconciliation');
  await presses('Reconcile');
  await sees('The files agree with each other.');
  await alterStoredFile(service, 1, 'D0397_X_CHLY', (text) => text.replace('SET|1|00:30|', '$&9'));
  await presses('Reconcile');
  await sees('Some figures disagree');
  await looks('reconciliation');

  await presses('Release');
  await page.getByLabel('Reason').fill('The take is right');
  await confirms('Release');
  await sees(/^published$/);
  await presses('Reissue');
  await page.getByLabel('Flow', { exact: true }).selectOption('D0397');
  await page.getByLabel('Recipients').fill('x:chly');
  await confirms('Reissue');
  await follows('Files');
  await sees('D0397_X_CHLY_20250115_SF_1_v2.txt');
  await looks('run-files');
  await follows('Recipients');
  await sees('No key');
  await follows('Eastern Wires plc');
  await sees('D0401_R_WIRE');
  await follows('Runs');
  await follows('Run 1');
  await presses('Withdraw');
  await page.getByLabel('Reason').fill(NAME);
  await looks('withdraw');
  await confirms('Withdraw');
  await sees(/^withdrawn$/);
  await follows('Audit');
  await sees(`Withdrew run 1: ${NAME}`);
  await looks('audit');
});

test('a supplier downloads, sees its day, has a period explained, and compares two runs', async () => {
  const { api } = await ownService();
  await api.load(sampleBundle());
  await api.load(sampleBundle({ runNumber: 2, settlementCode: 'R1', readings: 1 }));
  const alfa = await api.withKey('recipient', supplier('ALFA'));
  const { page, sees, follows, presses, looks, downloads } = await open(alfa);
  await follows('Runs');
  await sees('Wed 15 Jan 2025');
  await looks('supplier-runs');
  await follows('Run 2');
  const [file] = await alfa.filesOf(2);
  for (const [form, extension] of [
    ['pool', '.txt'],
    ['zhv', '.zhv.txt'],
    ['json', '.json'],
  ]) {
    await page.getByLabel(`Form of ${file.name}`).selectOption(form);
    expect(await downloads(`Download ${file.name}`)).toEqual([
      file.name.replace('.txt', extension),
      String(await alfa.download(file, `?format=${form}`)),
    ]);
    await sees('5 files');
  }
  await presses(`Acknowledge ${file.name}`);
  await page.getByLabel(`Acknowledge ${file.name}`).waitFor({ state: 'detached' });
  await sees('Supplier BM Unit Report');
  expect((await downloads('Download all as a zip'))[0]).toBe('run_2.zip');
  await looks('supplier-files');

  await follows('Your day');
  await page.getByRole('img').click({ position: { x: 830, y: 120 } });
  await sees('Exact product');
  expect(Number(await page.getByLabel('Period to explain').inputValue())).toBeGreaterThan(30);
  await page.getByLabel('Period to explain').selectOption('35');
  await follows('2__CALFA000, 109');
  const explained = await read(alfa, '/v1/runs/2/explain?bmUnit=2__CALFA000&ccc=109&period=35');
  await sees(`= ${explained.exact}`);
  await sees(`${explained.file.name}, line ${explained.file.line}`);
  await page.reload();
  await sees(`= ${explained.exact}`);

  await follows('Compare');
  await sees('8 changes');
  expect((await downloads('Download as CSV'))[1].trim().split('\r\n')).toHaveLength(1 + 8);
});
