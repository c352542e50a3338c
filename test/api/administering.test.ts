import { expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { downloadAll, unstamped } from '../helpers/bundles.js';
import { answer, ownService, read, sharedService, statusOf, supplier, tablesThatHold } from '../helpers/service.js';

const service = sharedService();

const load = (runNumber, query) => service.api.load(sampleBundle({ runNumber }), query);
const act = (runNumber, action, body) =>
  answer(service.api.call(action ? 'POST' : 'DELETE', `/v1/runs/${runNumber}${action && `/${action}`}`, body));
const feed = (query) => read(service.api, `/v1/files?${query}`);

test('a held run can be read by an admin, and is published whole by its release', async () => {
  await load(1, '?hold=true');
  expect(Object.keys(await downloadAll(service.api, 1))).toHaveLength(15);
  expect((await feed('run=1')).files).toEqual([]);
  expect(await act(1, 'release')).toMatchObject({ status: 200, body: { state: 'published' } });
  expect((await feed('run=1')).files).toHaveLength(15);
});

test('any other change of state is a 409 that explains', async () => {
  await load(2);
  expect(await act(2, '')).toMatchObject({
    status: 409,
    body: { code: 'wrong-state', detail: 'Run 2 is published; only a held or failed run can be deleted.' },
  });
  expect([(await act(2, 'release')).status, (await act(2, 'retry')).status, (await act(99, 'release')).status]).toEqual(
    [409, 409, 404],
  );
});

test('deleting a held run leaves nothing of it, and frees its number', async () => {
  await load(3, '?hold=true');
  expect((await act(3, '')).status).toBe(204);
  expect(await tablesThatHold(service, 3)).toEqual(['audit_entries']);
  await service.api.load(sampleBundle({ runNumber: 3, settlementCode: 'R1' }));
  expect(Object.values(await downloadAll(service.api, 3))[0]).toContain('ZPD|20250115|R1|');
});

test('a withdrawn file is listed once more, and is 410 from then on', async () => {
  await load(4);
  const before = await feed('run=4');
  await act(4, 'withdraw');
  const after = await feed(`after=${before.next}`);
  expect(after.files).toEqual(before.files.map((file) => ({ ...file, withdrawnAt: expect.any(String) })));
  expect((await feed(`after=${after.next}`)).files).toEqual([]);
  const path = `/v1/files/${before.files[0].id}`;
  expect([
    await statusOf(service.api.call('GET', `${path}/content`)),
    await statusOf(service.api.call('POST', `${path}/ack`)),
    (await act(4, 'reissue')).status,
  ]).toEqual([410, 410, 409]);
});

test("a reissue makes new files from the run's own data, and the old ones stay", async () => {
  const { api } = service;
  await load(5);
  const original = await downloadAll(api, 5);
  const bundle = sampleBundle();
  await api.sendStandingData({ ...bundle, 'suppliers.csv': bundle['suppliers.csv'].replace('Alfa Energy', 'Renamed') });
  for (const _ of [2, 3]) {
    expect((await act(5, 'reissue', { flows: ['D0400'], recipients: [supplier('ALFA')] })).status).toBe(202);
    expect((await api.settled(5)).reissue).toMatchObject({ state: 'published', progress: { done: 1, total: 1 } });
  }
  const [first, second, third] = (await feed('run=5&flow=D0400&recipient=X:ALFA')).files;
  expect([second, third]).toMatchObject([
    { name: 'D0400_X_ALFA_20250115_SF_5_v2.txt', supersedes: first.id },
    { name: 'D0400_X_ALFA_20250115_SF_5_v3.txt', supersedes: second.id },
  ]);
  const now = await downloadAll(api, 5);
  expect(now).toMatchObject(original);
  expect(unstamped(now)[third.name]).toBe(unstamped(original)[first.name]);
  expect(await act(5, 'reissue', { recipients: [supplier('NONE')] })).toMatchObject({
    status: 422,
    body: { detail: expect.stringContaining('X:NONE') },
  });
});

test('a run that has no files yet is explained at the places of its recorded layouts', async () => {
  const { api, sql } = await ownService({}, false);
  await api.sendBundle(sampleBundle());
  const printed = async () => (await read(api, '/v1/runs/1/explain?bmUnit=2__AALFA000&ccc=108&period=1')).printed;
  expect(await printed()).toMatch(/\.\d{4}$/);
  const layouts = { D0400: { volumeDecimalPlaces: 2 } };
  await sql('UPDATE runs SET settings = $1', [{ software: '1.2.0', senderId: 'EVAS', testFlag: 'OPER', layouts }]);
  expect(await printed()).toMatch(/\.\d{2}$/);
});

test('of many who race to release and delete a run, exactly one wins', async () => {
  await load(6, '?hold=true');
  const answers = await Promise.all(['release', '', 'release', '', 'release', ''].map((action) => act(6, action)));
  expect(answers.filter(({ status }) => status < 300)).toHaveLength(1);
  expect(answers.filter(({ status }) => status >= 500)).toEqual([]);
});

test('the audit trail says who did what', async () => {
  const { api } = service;
  await load(7, '?hold=true');
  await api.call('POST', '/v1/runs/7/release', { reason: 'It is meant to be sent twice' });
  const alfa = await api.withKey('recipient', supplier('ALFA'));
  const [file] = await alfa.filesOf(7);
  await alfa.download(file);
  await act(7, 'withdraw');
  const page = await read(api, '/v1/audit?run=7&limit=3');
  const rest = await read(api, `/v1/audit?run=7&before=${page.next}`);
  expect(
    [...page.entries, ...rest.entries].map(({ actor, action, subject }) => `${actor} ${action} ${subject}`),
  ).toEqual([
    'SVAA_ADMIN_KEY run.withdrawn run 7',
    `ALFA billing file.downloaded ${file.name}`,
    expect.stringMatching(/^SVAA_ADMIN_KEY run.released run 7: .*It is meant to be sent twice/),
    expect.stringMatching(/^svaa run.held run 7/),
    'SVAA_ADMIN_KEY run.submitted run 7',
  ]);
});
