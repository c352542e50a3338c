import { once } from 'node:events';
import { mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import path from 'node:path';
import { expect, test } from 'vitest';
import { writeBundle } from '../../tools/harness/scratch.js';
import { asFiles, eventually, expectInView, NARROW, open, upload, useBrowser } from '../helpers/browser.js';
import { readFolder } from '../helpers/bundles.js';
import { zipOf } from '../helpers/packing.js';
import { listening } from '../helpers/pulling.js';
import { command, ownService, read, sharedService, statusOf, tempFolder } from '../helpers/service.js';
import { bundleOf, inKwh } from './small-market.js';

useBrowser();
const service = sharedService();

const spoilt = (bundle) => ({ ...bundle, 'takes.csv': `${bundle['takes.csv']}_A,49,1\n` });

/** Drops files or folders from the disk, as the operating system would. */
async function drop({ page, sees }, ...files) {
  await sees('Drop run.json');
  const { x, y } = await page.getByText('Drop run.json').boundingBox();
  const session = await page.context().newCDPSession(page);
  for (const type of ['dragEnter', 'dragOver', 'drop'])
    await session.send('Input.dispatchDragEvent', {
      type,
      x: x + 9,
      y: y + 9,
      data: { items: [], files, dragOperationsMask: 1 },
    });
}

/** A proxy that can lose one POST, or its reply, and leave the browser waiting. */
async function proxyTo(target) {
  let loss;
  const server = createServer((incoming, outgoing) => {
    const { method, headers, url } = incoming;
    const lost = method === 'POST' ? loss : undefined;
    if (lost) loss = undefined;
    const hang = (stream) => {
      stream.resume();
      lost.onHung({ closed: once(outgoing, 'close') });
    };
    if (lost?.part === 'request') return hang(incoming);
    const onward = request(target + url, { method, headers }, (reply) =>
      lost ? hang(reply) : reply.pipe(outgoing.writeHead(reply.statusCode, reply.headers)),
    );
    incoming.pipe(onward.on('error', () => outgoing.destroy()));
  });
  return {
    url: await listening(server),
    losesNextPost: (part) =>
      new Promise((onHung) => {
        loss = { part, onHung };
      }),
  };
}

test('files that svaa submit has sent are stored already, in any order, and as a folder', async () => {
  // One table is there in two forms, and one file is no table, so the files must be told apart as the command does.
  const bundle = { ...bundleOf(1), 'takes.txt': 'an old copy', 'notes.md': 'hello' };
  const folder = writeBundle(path.join(tempFolder(), 'run'), bundle);
  const { url, key } = service.api;
  expect(await command(['submit', folder], { SVAA_URL: url, SVAA_KEY: key })).toMatchObject({ status: 0 });
  const user = await open(service.api, 'upload');
  await upload(user, Object.fromEntries(Object.entries(bundle).reverse()));
  await user.sees('was stored already');
  await user.page.reload();
  await user.field('Choose a folder').setInputFiles(folder);
  await user.presses('Upload');
  await user.sees('was stored already');
});

test('a folder can be dropped, and so can a zip', async () => {
  const folder = writeBundle(path.join(tempFolder(), 'today'), { 'notes.md': 'hello' });
  const inner = writeBundle(path.join(folder, 'export', 'run'), { ...bundleOf(2), '.DS_Store': '' });
  mkdirSync(path.join(inner, 'old'));
  const user = await open(service.api, 'upload');
  await drop(user, folder);
  await user.sees('volumes.csv');
  await user.presses('Upload');
  await user.sees('Run 2: SF');
  const { warnings } = await read(service.api, '/v1/runs/2');
  expect(warnings.filter(({ code }) => code === 'ignored-file').map(({ file }) => file)).toEqual(['notes.md', 'old']);

  const zip = path.join(folder, 'run.zip');
  writeFileSync(zip, await zipOf(bundleOf(3)));
  await user.follows('Upload');
  await drop(user, zip);
  await user.sees('run.zip');
  await user.presses('Upload');
  await user.sees('Run 3: SF');
});

test("a year's zip of Elexon's takes, among loose files, is told by its content", async () => {
  const folder = 'test/cases/agv-year-zip';
  const { field, presses, sees } = await open((await ownService()).api, 'upload');
  await field('Choose a folder').setInputFiles(folder);
  await presses('Upload');
  await sees(/^published$/);
});

test('a refusal comes into view, and a file that is then corrected on disk is sent without a reload', async () => {
  const bundle = bundleOf(4);
  const folder = writeBundle(path.join(tempFolder(), 'run'), spoilt(bundle));
  const paths = Object.keys(bundle).map((name) => path.join(folder, name));
  const { page, field, presses, sees } = await open(service.api, 'upload', { viewport: { ...NARROW, height: 450 } });
  await field('Choose files').setInputFiles(paths);
  await presses('Upload');
  await expectInView(page.getByText('49 is past the end'));
  writeFileSync(path.join(folder, 'takes.csv'), bundle['takes.csv']);
  utimesSync(path.join(folder, 'takes.csv'), 1e9, 1e9);
  await presses('Upload');
  await sees('takes.csv has changed on disk since it was chosen');
  await field('Choose files').setInputFiles(paths);
  await presses('Upload');
  await sees('Run 4: SF');
});

test('an upload that ends after the user has left says how it ended, and leaves a new key on the screen', async () => {
  const user = await open(service.api, 'upload');
  const { page, sees, follows, field, presses, delays, looks } = user;
  const letThrough = await delays(/\/v1\/runs\?hold/);
  for (const bundle of [spoilt(bundleOf(5)), bundleOf(6)]) {
    await follows('Upload');
    await upload(user, bundle);
    await sees('Working…');
    await follows('Keys');
  }
  await field('Participant id').fill('ALFA');
  await presses('Make key');
  await sees('is shown only this once');
  letThrough();
  await page.getByRole('region', { name: 'Upload: failed' }).getByText('49 is past the end').waitFor();
  await page.getByRole('region', { name: 'Upload: finished' }).getByRole('link', { name: 'Run 6' }).waitFor();
  await sees('is shown only this once');
  await looks('late-outcomes');
  await presses('Dismiss');
  await eventually(() => page.getByRole('button', { name: 'Dismiss' }).count()).toBe(1);
});

test('a hung upload can be cancelled, whether or not the run was stored, and then sent again', async () => {
  const { api } = await ownService();
  const proxy = await proxyTo(api.url);
  const user = await open({ url: proxy.url, key: api.key }, 'upload');
  const { page, button, sees, presses, follows, field, looks } = user;
  async function cancelsHungUpload(loses, runNumber, verb) {
    const hung = proxy.losesNextPost(loses);
    await upload(user, bundleOf(runNumber), verb);
    const { closed } = await hung;
    await presses('Cancel: Upload');
    await closed;
    await button('Cancel: Upload').waitFor({ state: 'detached' });
  }

  await cancelsHungUpload('request', 1);
  await sees('the run may or may not have been stored');
  await looks('upload-cancelled');
  expect(await statusOf(api.call('GET', '/v1/runs/1'))).toBe(404);
  await presses('Upload');
  await page.getByRole('heading', { name: 'Run 1: SF' }).waitFor();

  await follows('Upload');
  await cancelsHungUpload('reply', 2);
  await sees('the run may or may not have been stored');
  expect(await statusOf(api.call('GET', '/v1/runs/2'))).toBe(200);
  await presses('Upload');
  await sees('was stored already');

  await field('What to do with the run').selectOption('Only check it, and store nothing');
  await cancelsHungUpload('reply', 3, 'Check');
  await sees('The check was cancelled. Nothing was stored.');
  expect((await read(api, '/v1/runs')).runs.map(({ runNumber }) => runNumber)).toEqual([2, 1]);
});

test('a hung upload of standing data can be cancelled, which frees its dialog', async () => {
  const { api } = await ownService();
  const proxy = await proxyTo(api.url);
  const { sees, presses, field, submits, confirms, rows } = await open({ url: proxy.url, key: api.key }, 'standing');
  await presses('Merge a file');
  await field('Choose files').setInputFiles(asFiles({ 'suppliers.csv': bundleOf(1)['suppliers.csv'] }));
  const hung = proxy.losesNextPost('reply');
  await submits('Merge a file');
  await hung;
  await submits('Cancel: Merge a file into Suppliers');
  await sees('the table may or may not have been changed');
  await confirms('Cancel');
  expect((await rows('Rows')).map(([id]) => id)).toEqual(['ALFA', 'BRVO', 'CHLY']);
});

test('a dry run gives the verdict, and stores nothing', async () => {
  await service.api.submit(bundleOf(7));
  const user = await open(await service.api.withKey('submitter'), 'upload');
  await user.field('What to do with the run').selectOption('Only check it, and store nothing');
  await upload(user, bundleOf(8, { settlementDate: '2024-05-08', settlementCode: 'R1', alter: inKwh }), 'Check');
  await user.sees('Run 8 would be accepted, as suspect. Nothing was stored.');
  await user.sees('Was it sent in kWh?');
  await user.looks('dry-run');
  expect(await statusOf(service.api.call('GET', '/v1/runs/8'))).toBe(404);
  await user.field('Choose files').setInputFiles(asFiles(bundleOf(8)));
  await user.page.getByText('would be accepted').waitFor({ state: 'detached' });
});

test('a supplier is added beside the others, and the audit trail shows a row before and after it changes', async () => {
  await service.api.sendStandingData(bundleOf(1), 'POST');
  const { page, sees, follows, presses, field, submits, confirms, rows, looks } = await open(service.api, 'standing');
  for (const name of ['Zulu Ltd', 'Zulu Power Ltd']) {
    await presses('Add a row');
    const row = {
      'Supplier id': 'ZULU',
      'Supplier name': name,
      'BSC party id': 'ZULU',
      'Effective from': '2025-01-01',
    };
    for (const [label, value] of Object.entries(row)) await field(label).fill(value);
    await submits('Add a row');
    await sees('Suppliers: 1 added');
    await confirms('Close');
    await sees(name);
  }
  expect((await rows('Rows')).map(([id]) => id)).toEqual(['ALFA', 'BRVO', 'CHLY', 'ZULU']);
  await looks('standing-data');
  await follows('Audit');
  await page.getByText('Details').first().click();
  expect([(await rows('Before'))[0][2], (await rows('After'))[0][2]]).toEqual(['Zulu Ltd', 'Zulu Power Ltd']);
  await looks('audit-details');
});

test("a newer register is loaded under its own name, and a dialog's table of faults is not clipped", async () => {
  const { api } = await ownService();
  const [older, newer] = ['older', 'newer'].map((age) => readFolder(`test/cases/register-${age}`));
  await api.sendStandingData(older);
  const before = await read(api, '/v1/standing-data/bm-units');
  const { dialog, sees, presses, field, submits, looks } = await open(api, 'standing/bm-units');
  const replaceWith = async (files) => {
    await field('Choose files').setInputFiles(asFiles(files));
    await submits('Replace');
  };
  await presses('Replace');
  await replaceWith({ 'suppliers.csv': newer['suppliers.csv'] });
  await sees('suppliers.csv is not a file of BM Units');
  await replaceWith({ 'my units.csv': 'bm_unit_id,supplier_id\n' });
  const faults = dialog.getByRole('region', { name: 'Faults' });
  expect(await faults.evaluate((table) => table.scrollWidth - table.clientWidth)).toBe(0);
  await looks('standing-refused');
  await replaceWith({ 'reg_bm_units.csv': newer['reg_bm_units.csv'] });
  await sees(/BM Units: [1-9] added/);
  expect(await read(api, '/v1/standing-data/bm-units')).not.toEqual(before);
});
