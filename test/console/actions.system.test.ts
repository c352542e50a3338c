import { renameSync, rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { afterAll, expect, test } from 'vitest';
import { scratchFolder } from '../../tools/harness/scratch.js';
import { eventually, expectInView, NARROW, open, useBrowser } from '../helpers/browser.js';
import { read, sharedService, supplier } from '../helpers/service.js';
import { bundleOf } from './small-market.js';

useBrowser();
const archive = scratchFolder('archive');
const service = sharedService({ SVAA_ARCHIVE_URL: pathToFileURL(archive).href });
afterAll(() => rmSync(archive, { recursive: true, force: true }));

const namesOf = async (runNumber) => (await service.api.filesOf(runNumber)).map(({ name }) => name);

test('downloads and acknowledgements that overlap are all carried out', async () => {
  await service.api.submit(bundleOf(1));
  const alfa = await service.api.withKey('recipient', supplier('ALFA'));
  const files = (await alfa.filesOf(1)).slice(0, 2);
  const { page, presses, delays, button } = await open(alfa, 'runs/1');
  const saved = [];
  page.on('download', (download) => saved.push(download.suggestedFilename()));
  const letThrough = await delays(/\/(content\?|ack$)/);
  for (const verb of ['Download', 'Acknowledge']) for (const { name } of files) await presses(`${verb} ${name}`);
  letThrough();
  for (const { name } of files) await button(`Acknowledge ${name}`).waitFor({ state: 'detached' });
  await eventually(() => saved.toSorted()).toEqual(files.map(({ name }) => name));
  expect((await alfa.filesOf(1)).filter((file) => file.acknowledgedAt)).toHaveLength(2);
});

test('a download that hangs can be cancelled, and is given up by itself, with the reason in view', async () => {
  await service.api.submit(bundleOf(2));
  const name = `Download ${(await namesOf(2)).at(-1)}`;
  const user = await open(service.api, 'runs/2/files', { viewport: NARROW, hasClock: true });
  const { page, presses, button, downloads } = user;
  await page.route(/\/content\?/, () => {}, { times: 2 });
  await presses(name);
  await presses(`Cancel: ${name}`);
  await eventually(() => button(name).getAttribute('aria-disabled')).toBe('false');
  await presses(name);
  await button(`Cancel: ${name}`).waitFor();
  await page.clock.fastForward(121_000);
  await expectInView(page.getByRole('alert').getByText('has stopped answering').last());
  expect(`Download ${(await downloads(name))[0]}`).toBe(name);
});

test('a failed refresh keeps an open dialog, its reason and a finished reconciliation, and says that the page is stale', async () => {
  await service.api.submit(bundleOf(3));
  const { page, sees, presses, field, breaks, confirms } = await open(service.api, 'runs/3/reconcile');
  await presses('Reconcile');
  await sees('The files agree with each other.');
  await presses('Withdraw');
  await field('Reason').fill('Sent twice');
  const mend = await breaks(/\/v1\/runs\/3$/);
  await sees('This may be out of date');
  expect(await field('Reason').inputValue()).toBe('Sent twice');
  await sees('The files agree with each other.');
  mend();
  await page.getByText('This may be out of date').waitFor({ state: 'detached' });
  await confirms('Withdraw');
  await sees('Withdrawn: Sent twice');
});

test('a withdrawal that is going through cannot be cancelled, and staff can still fetch its files', async () => {
  await service.api.submit(bundleOf(4));
  const [file] = await service.api.filesOf(4);
  const content = String(await service.api.download(file));
  const { page, dialog, sees, presses, field, delays, submits, downloads } = await open(service.api, 'runs/4/files');
  await presses('Withdraw');
  await field('Reason').fill('Wrong takes');
  const letThrough = await delays(/\/withdraw$/);
  await submits('Withdraw');
  await sees('Working…');
  for (const key of ['Escape', 'Escape']) await page.keyboard.press(key);
  expect(await dialog.getByRole('button', { name: 'Cancel' }).isDisabled()).toBe(true);
  letThrough();
  await dialog.waitFor({ state: 'hidden' });
  await page.getByRole('cell').getByText('withdrawn').first().waitFor();
  expect((await downloads(`Download ${file.name}`))[1]).toBe(content);
});

test('each reissue shows on the Files tab, takes a bare id, and is made once though its reply is lost', async () => {
  await service.api.submit(bundleOf(5));
  const user = await open(service.api, 'runs/5/files?search=D0397_X_ALFA');
  const { page, sees, presses, field, submits, confirms, rows, looks } = user;
  const superseded = async () => (await rows('Files')).map(([file]) => file.includes('superseded'));
  const askFor = async (recipients) => {
    await presses('Reissue');
    await field('Flow').selectOption('D0397');
    await field('Recipients (empty for all)').fill(recipients);
  };
  await askFor('NONE');
  await submits('Reissue');
  await sees('NONE has no files in this run.');
  await looks('reissue');
  await field('Recipients (empty for all)').fill('alfa');
  await field('Reason (optional)').fill('Alfa lost it');
  await page.route(/\/reissue$/, (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await submits('Reissue');
  await sees('may or may not have been done');
  await service.api.settled(5);
  await confirms('Reissue');
  await service.api.settled(5);
  expect((await namesOf(5)).filter((name) => /_v\d/.test(name))).toEqual(['D0397_X_ALFA_20240506_SF_5_v2.txt']);
  await eventually(superseded).toEqual([true, false]);

  await askFor('X:ALFA');
  await confirms('Reissue');
  await eventually(superseded).toEqual([true, true, false]);
  await user.goesTo('audit?run=5');
  await page.getByRole('row', { name: 'Asked for a reissue' }).last().getByText('Details').click();
  await user.dialog.getByText('Alfa lost it', { exact: true }).waitFor();
});

test('a run that has really failed says why, and is retried', async () => {
  await service.sql(`CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'no luck'; END $$;
    CREATE TRIGGER refuse BEFORE INSERT ON sections FOR EACH ROW WHEN (NEW.run_number = 6) EXECUTE FUNCTION refuse()`);
  const { sees, goesTo, follows, presses, confirms, looks } = await open(service.api, 'runs');
  await sees('Settlement date');
  await service.api.sendBundle(bundleOf(6));
  await goesTo('runs/6');
  await sees(/is being tried again: .*no luck/);
  await sees(/^failed$/);
  await follows('Overview');
  await sees('no luck');
  await follows('Run 6: SF for Tue 7 May 2024');
  await looks('run-failed');
  await service.sql('DROP TRIGGER refuse ON sections');
  await presses('Retry');
  await confirms('Retry');
  await sees(/^published$/);
  expect((await read(service.api, '/v1/runs/6')).state).toBe('published');
});

test('a run is archived and restored, and an archive that is away is announced', async () => {
  await service.api.submit(bundleOf(9));
  const { page, sees, presses, confirms, button, looks } = await open(service.api, 'runs/9');
  await presses('Archive');
  await confirms('Archive');
  await sees(/^archived$/);
  renameSync(archive, `${archive}.away`);
  await eventually(async () => (await read(service.api, '/v1/storage')).archive.isAway).toBe(true);
  await page.reload();
  await sees('The archive is away');
  await looks('archive-away');
  renameSync(`${archive}.away`, archive);
  await presses('Restore');
  await confirms('Restore');
  await button('Archive').waitFor();
  expect((await read(service.api, '/v1/runs/9')).archivedAt).toBeNull();
});
