import { beforeAll, expect, test } from 'vitest';
import { DAY_MS, daysAfter, isoDate } from '../../src/domain/calendar.js';
import { eventually, NAME, open, useBrowser } from '../helpers/browser.js';
import { answer, distributor, read, sharedService, supplier } from '../helpers/service.js';
import { bundleOf } from './small-market.js';

useBrowser();
const service = sharedService();
beforeAll(async () => {
  await service.api.submit(bundleOf(1));
  await service.api.submit(bundleOf(2), '?hold=true');
});

const keys = async () => (await read(service.api, '/v1/api-keys')).keys;
const makeKey = async (body) => (await answer(service.api.call('POST', '/v1/api-keys', body))).body;
const shownKey = ({ page }) => page.getByRole('status').locator('code').innerText();

test('a key is named for the company that it really opens: in the banner, the list, the dialog and the trail', async () => {
  const CHARLIE = 'Charlie Gas & Light (X:CHLY)';
  const user = await open(service.api, 'keys');
  const { page, dialog, field, presses, sees, rows, confirms, follows, looks } = user;
  await field('Company').selectOption({ label: 'Bravo Power plc (BRVO)' });
  await presses('Make key');
  await sees('for Bravo Power plc (X:BRVO), is shown only this once');
  await field('Participant id').fill('chly');
  await presses('Make key');
  await sees(`The key "Charlie Gas & Light", for ${CHARLIE}, is shown only this once`);
  await eventually(async () => (await rows('Keys'))[0][0]).toContain(CHARLIE);
  await looks('keys');
  await presses('Revoke');
  expect(await dialog.innerText()).toContain(CHARLIE);
  await confirms('Revoke');
  await follows('Audit');
  expect((await rows('Audit trail')).slice(0, 2).map(([, , what]) => what)).toEqual([
    expect.stringMatching(/^Revoked .*Charlie Gas & Light \(X:CHLY\)/),
    expect.stringMatching(/^Made .*Charlie Gas & Light \(X:CHLY\)/),
  ]);
  expect(await page.getByRole('main').innerText()).not.toMatch(/Bravo.*CHLY/);
});

test('a double click makes one key, whether the reply is slow or quick', async () => {
  const { field, button, sees, delays } = await open(service.api, 'keys');
  const letThrough = await delays((url) => url.pathname === '/v1/api-keys');
  for (const [name, delay] of [
    ['slow', 0],
    ['quick', 400],
  ]) {
    await field('For').selectOption('auditor');
    await field('Name of the key').fill(name);
    await button('Make key').dblclick({ delay });
    letThrough();
    await sees(`The key "${name}"`);
    expect((await keys()).filter((key) => key.name === name)).toHaveLength(1);
  }
});

test('a service that is away keeps the user signed in, and a revoked key says why it was signed out', async () => {
  const { id, key } = await makeKey({ kind: 'auditor', name: NAME });
  const { page, sees, presses, breaks, looks } = await open({ url: service.api.url, key });
  await sees('Runs that need an operator');
  const mend = await breaks(/\/v1\//);
  await page.reload();
  await sees('did not answer properly (status 503)');
  await looks('service-away');
  mend();
  await presses('Try again');
  await sees('Stopped collecting');
  await service.api.call('DELETE', `/v1/api-keys/${id}`);
  await page.evaluate(() => location.assign('#/keys'));
  await sees(/You were signed out.*was revoked/);
});

test.each([
  ['operator', ['Overview', 'Runs', 'Recipients', 'Standing data', 'Keys', 'Audit'], ['Release', 'Delete']],
  ['auditor', ['Overview', 'Runs', 'Recipients', 'Standing data', 'Keys', 'Audit'], []],
  ['submitter', ['Overview', 'Runs', 'Upload', 'Standing data'], ['Upload', 'Add a row', 'Merge a file', 'Replace']],
  ['monitor', ['Monitor'], []],
])('a key of the kind %s is offered only what it may do', async (kind, pages, changes) => {
  const { page, follows, goesTo, looks } = await open(await service.api.withKey(kind));
  const refused = [];
  page.on('response', (response) => response.ok() || refused.push(response.url()));
  const offered = [];
  const note = async () => {
    await page.getByRole('heading', { level: 1 }).waitFor();
    await page.getByText('Loading…').first().waitFor({ state: 'hidden' });
    offered.push(...(await page.locator('main button').allInnerTexts()));
  };
  for (const name of pages) {
    await follows(name);
    await note();
  }
  expect(await page.getByRole('navigation', { name: 'Main' }).getByRole('link').allInnerTexts()).toEqual(pages);
  await goesTo('runs/2');
  await looks(`${kind}-run`);
  await note();
  expect(offered.filter((name) => !/^(Download|Details|Verify|Previous|Next)/.test(name))).toEqual(changes);
  expect(refused).toEqual([]);
});

test('a key that is about to expire is shown to staff and to its holder, with who made it and what replaced it', async () => {
  const admin = await open(service.api, 'keys');
  await admin.field('Participant id').fill('ALFA');
  await admin.field('Name of the key').fill('Short lived');
  await admin.field('Last day (optional)').fill(daysAfter(isoDate(new Date()), 10));
  await admin.presses('Make key');
  const holder = { url: service.api.url, key: await shownKey(admin) };
  await makeKey({ kind: 'auditor', name: 'Long lived', expiresAt: new Date(Date.now() + 40 * DAY_MS).toISOString() });
  await (await open(holder)).sees('Your key stops working on');
  await admin.follows('Overview');
  await admin.follows('1 key is about to expire.');
  expect(await admin.rows('Keys')).toEqual([
    [
      expect.stringContaining('Short lived'),
      expect.stringMatching(/^expiringUntil/),
      expect.any(String),
      expect.stringContaining('By SVAA_ADMIN_KEY'),
      'Revoke',
    ],
  ]);

  await service.api.call('POST', '/v1/api-keys/self/rotate', {}, { authorization: `Bearer ${holder.key}` });
  await admin.goesTo('keys?search=short');
  await admin.page.reload();
  await admin.sees('Replaced by the key of');
  await admin.page.getByRole('button', { name: 'Revoke' }).last().click();
  await admin.submits('Revoke');
  await admin.sees(/It is revoked\. .+/);
});

test('an admin makes one key for several ids, and its holder sees each and their sum', async () => {
  const admin = await open(service.api, 'keys');
  for (const [role, id] of [
    ['X', 'ALFA'],
    ['X', 'BRVO'],
    ['R', 'WIRA'],
  ]) {
    await admin.field('For').selectOption(role);
    await admin.field('Participant id').fill(id);
    if (role === 'X') await admin.presses('Add another id');
  }
  await admin.presses('Make key');
  await admin.sees('for Alfa Energy Ltd (X:ALFA), Bravo Power plc (X:BRVO) and Wires A plc (R:WIRA), is shown');
  const { page, field, sees, follows, rows, looks, downloads } = await open({
    ...service.api,
    key: await shownKey(admin),
  });
  const daysOf = async (query) => (await read(service.api, `/v1/volumes?from=2024-05-02&to=2024-05-02&${query}`)).rows;
  const [[alfa], [bravo]] = [await daysOf('supplier=ALFA'), await daysOf('supplier=BRVO')];
  const total = async () => Number(await page.locator('dd span').first().getAttribute('title'));
  expect(await total()).toBeCloseTo(Number(alfa.correctedMwh) + Number(bravo.correctedMwh), 2);
  await field('Supplier').selectOption('BRVO');
  await eventually(total).toBe(Number(bravo.correctedMwh));
  await looks('several-month');
  await follows('Thu 2 May 2024');
  await field('Period to explain').selectOption('35');
  await sees(/^2__.BRVO000, class/);
  await field('Supplier').selectOption('ALFA');
  await sees(/^2__.ALFA000, class/);
  await follows('Files');
  const owners = (await rows('Files')).map(([file]) => /_([XR]_\w{4})_/.exec(file)[1]);
  expect([...new Set(owners)].sort()).toEqual(['R_WIRA', 'X_ALFA', 'X_BRVO']);
  await field('Of supplier').selectOption('BRVO');
  await field('Report').selectOption('REP-004');
  const [name, report] = await downloads('Download the report');
  expect([name, JSON.parse(report)]).toEqual([
    'REP-004_BRVO_1.json',
    await read(service.api, '/v1/runs/1/reports/REP-004?supplier=BRVO'),
  ]);
});

test('an address that a key cannot open says so, and names the page that is shown instead', async () => {
  const submitter = await open(await service.api.withKey('submitter'), 'keys');
  await submitter.sees('Your key has no page at that address, so this is Overview.');
  await submitter.sees('Runs that need an operator');
  await submitter.goesTo('runs/1/files');
  await submitter.sees('so this is Verdict.');
  await submitter.follows('Factors');
  await submitter.page.getByText('has no page').waitFor({ state: 'detached' });

  const wira = await open(await service.api.withKey('recipient', distributor('WIRA')), 'runs/1/day');
  await wira.sees('so this is Files.');
  for (const { page, goesTo } of [submitter, wira]) {
    await goesTo('runs/99');
    await eventually(() => page.title()).toBe('Run 99 · SVAA reports');
  }
});

test('a distributor sees its own file and no figures', async () => {
  const { page, follows, rows, looks } = await open(await service.api.withKey('recipient', distributor('WIRA')));
  await follows('Run 1');
  expect((await rows('Files')).map(([file]) => file)).toEqual([expect.stringContaining('D0401_R_WIRA')]);
  expect(await page.getByRole('link').allInnerTexts()).toEqual(['Runs']);
  await looks('distributor');
});

test("the trail finds a key's entries by part of its name, says that it hides downloads, and is verified", async () => {
  const { key } = await makeKey({ kind: 'recipient', name: 'Nightly Loader', recipient: supplier('CHLY') });
  const [file] = (await service.api.filesOf(1)).filter(({ recipient }) => recipient.id === 'CHLY');
  await answer(service.api.call('GET', `/v1/files/${file.id}/content`, undefined, { authorization: `Bearer ${key}` }));
  const { field, sees, follows, presses, rows, downloads } = await open(service.api, 'audit');
  const entries = async () => (await rows('Audit trail')).map(([, , what]) => what.split(' ')[0]);
  await field('Key or company').fill('ly load');
  await eventually(entries).toEqual(['Made']);
  await sees('Downloads and acknowledgements are left out');
  await follows('Show them too');
  await eventually(entries).toEqual(['Downloaded', 'Made']);
  expect((await downloads('Download as CSV'))[1].trim().split('\r\n')).toHaveLength(1 + 2);

  await presses('Verify the chain');
  await sees('The chain holds');
  const [{ id }] = await service.sql(`SELECT min(id)::text AS id FROM audit_entries WHERE action = 'key.created'`);
  await service.sql(
    `SET session_replication_role = replica; UPDATE audit_entries SET actor = 'nobody' WHERE id = ${id}`,
  );
  await presses('Verify the chain');
  await sees(`The chain is broken at entry ${id}`);
});
