import { beforeAll, expect, test } from 'vitest';
import { ApiClient } from '../../tools/harness/api-client.js';
import { scenario } from '../helpers/bundles.js';
import { answer, distributor, ownService, read, sharedService, statusOf, supplier } from '../helpers/service.js';

const service = sharedService();
const [HOUR_MS, DAY_MS] = [3_600_000, 86_400_000];
const ALFA = { kind: 'recipient', recipient: supplier('ALFA') };
const fromNow = (ms) => new Date(Date.now() + ms).toISOString();

beforeAll(() => service.api.load(scenario('demand-control')));

async function issued(api, path, request) {
  const { status, body } = await answer(api.call('POST', path, request));
  expect(status, body.detail).toBe(201);
  return { ...body, holder: new ApiClient(api.url, body.key) };
}
const make = (request, api = service.api) => issued(api, '/v1/api-keys', { name: 'billing', ...request });
const rotate = (key, request) => issued(key.holder, '/v1/api-keys/self/rotate', request);
const tryToRotate = (api, request) => answer(api.call('POST', '/v1/api-keys/self/rotate', request));
const revoke = (key, api = service.api) => answer(api.call('DELETE', `/v1/api-keys/${key.id}`));
const listed = async (key) => (await read(service.api, '/v1/api-keys')).keys.find(({ id }) => id === key.id);
const whoami = (key) => answer(key.holder.call('GET', '/v1/whoami'));

/** The poll is under way, or about to be, once this resolves. */
async function waitingPoll({ holder }) {
  const { next } = await read(holder, '/v1/files?limit=1000');
  const reply = answer(holder.call('GET', `/v1/files?after=${next}&wait=50`));
  await read(holder, '/v1/files');
  return { reply };
}

test('a key says who made it, and names each company that it opens', async () => {
  const admin = await make({ kind: 'admin', name: 'Head office' });
  const recipients = [distributor('DUAL'), supplier('NOPE'), supplier('BRVO')];
  const key = await make({ kind: 'recipient', name: 'Alfa', recipients }, admin.holder);
  expect(admin.createdBy).toEqual({ id: null, name: 'SVAA_ADMIN_KEY' });
  expect(key.warning).toMatch(/^The standing data has no supplier NOPE[^.]*\.$/);
  expect(await listed(key)).toMatchObject({
    createdBy: { id: admin.id, name: 'Head office' },
    recipient: null,
    recipients: [supplier('BRVO'), supplier('NOPE'), distributor('DUAL')],
    companies: [{ name: "Bravo's Supply Co" }, { name: null }, { name: expect.any(String) }],
  });
  const [entry] = (await read(service.api, '/v1/audit?action=key.created&limit=1')).entries;
  expect(entry.subject).toContain("(Alfa) for Bravo's Supply Co (X:BRVO)");
});

test.each([
  ['recipients', { ...ALFA, recipients: [supplier('BRVO')] }],
  ['recipients', { kind: 'recipient', recipients: [supplier('BRVO'), supplier('BRVO')] }],
  ['recipient', { kind: 'recipient', recipients: [] }],
  ['recipient', { kind: 'auditor', recipients: [supplier('BRVO')] }],
  ['expiresAt', { ...ALFA, expiresAt: '2020-01-01T00:00:00Z' }],
  ['expiresAt', { ...ALFA, expiresAt: '2999-01-01T00:00:00' }],
  ['expiresAt', { ...ALFA, expiresAt: '2999-02-30T00:00:00Z' }],
  ['expiresAt', { ...ALFA, expiresAt: '9999-12-31T23:00:00-05:00' }],
])('names %s in refusing %j', async (column, request) => {
  const { status, body } = await answer(service.api.call('POST', '/v1/api-keys', { name: 'bad', ...request }));
  expect([status, body.errors]).toMatchObject([422, [{ column }]]);
});

test('a key stops at its expiry, in the middle of a long poll too', async () => {
  const key = await make({ kind: 'recipient', recipient: supplier('IDLE'), expiresAt: fromNow(DAY_MS) });
  const hasKey = async () =>
    (await read(service.api, '/v1/unacknowledged')).recipients.find(({ recipient }) => recipient.id === 'IDLE').hasKey;
  const withKeys = async () => /behind\{has_key="true"\} (\d+)/.exec(await read(service.api, '/metrics'))[1];
  const { next } = await read(key.holder, '/v1/files');
  const before = await withKeys();
  expect(await hasKey()).toBe(true);
  await service.sql('UPDATE api_keys SET expires_at = $1 WHERE id = $2', [fromNow(300), key.id]);
  expect(await answer(key.holder.call('GET', `/v1/files?after=${next}&wait=50`))).toMatchObject({
    status: 401,
    body: { detail: expect.stringContaining('expired') },
  });
  expect([(await tryToRotate(key.holder)).status, (await listed(key)).status]).toEqual([401, 'expired']);
  expect([await hasKey(), before - (await withKeys())]).toEqual([false, 1]);
});

test.each([
  ['revoked', revoke],
  ['rotated', (key) => rotate(key, { overlapHours: 0 })],
])('a long poll ends at once when its key is %s', async (word, stop) => {
  const key = await make(ALFA);
  const { reply } = await waitingPoll(key);
  await stop(key);
  expect(await reply).toMatchObject({ status: 401, body: { detail: expect.stringContaining(word) } });
});

test('rotation gives the same rights and expiry, and the old key works for a day more', async () => {
  const recipients = [supplier('ALFA'), distributor('DUAL')];
  const old = await make({ kind: 'recipient', recipients, expiresAt: '2999-01-01T01:00:00+01:00' });
  const [earliest, next, latest] = [fromNow(DAY_MS), await rotate(old), fromNow(DAY_MS)];
  expect(next).toMatchObject({ name: 'billing', recipients, expiresAt: '2999-01-01T00:00:00.000Z', replaces: old.id });
  const { stopsAt, ...rest } = await listed(old);
  expect(rest).toMatchObject({ status: 'working', replacedBy: next.id, expiresAt: next.expiresAt });
  expect(earliest <= stopsAt && stopsAt <= latest).toBe(true);
  expect(await read(next.holder, '/v1/files')).toEqual(await read(old.holder, '/v1/files'));

  await service.sql(`UPDATE api_keys SET overlap_ends_at = now() - interval '1 second' WHERE id = $1`, [old.id]);
  expect([(await whoami(old)).status, (await whoami(next)).status]).toEqual([401, 200]);
  expect((await listed(old)).status).toBe('replaced');
});

test('an overlap does not keep a key past its expiry', async () => {
  const old = await make({ ...ALFA, expiresAt: fromNow(HOUR_MS) });
  await rotate(old, { overlapHours: 168 });
  expect((await whoami(old)).body.stopsAt).toBe(old.expiresAt);
});

test('a key is rotated once, however many race, and SVAA_ADMIN_KEY never', async () => {
  const { holder } = await make(ALFA);
  for (const overlapHours of [-1, 169, '2']) expect((await tryToRotate(holder, { overlapHours })).status).toBe(422);
  const answers = await Promise.all([1, 2, 3, 4].map(() => tryToRotate(holder)));
  expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409]);
  expect((await tryToRotate(service.api)).status).toBe(422);
});

test('a holder cannot make keys without end', async () => {
  let key = await make(ALFA);
  for (let count = 0; count < 10; count++) key = await rotate(key);
  expect((await tryToRotate(key.holder)).body.detail).toContain('10 rotations in 24 hours');
});

test('revoking a key names its successors, which go on working', async () => {
  const first = await make(ALFA);
  const second = await rotate(first);
  const third = await rotate(second, { overlapHours: 0 });
  const { status, body } = await revoke(first);
  expect([status, body]).toMatchObject([
    200,
    { replacedBy: second.id, successors: [{ id: second.id }, { id: third.id }] },
  ]);
  expect(body.warning).toContain(`still has ${third.id}.`);
  const [entry] = (await read(service.api, '/v1/audit?action=key.revoked&limit=1')).entries;
  expect(entry.subject).toContain(second.id);
  expect([(await whoami(third)).status, (await revoke(third)).status]).toEqual([200, 204]);
});

test('only an admin key that is not due to stop counts as a way in', async () => {
  const first = await make({ kind: 'admin' });
  for (const { id, kind } of (await read(service.api, '/v1/api-keys')).keys)
    if (kind === 'admin' && id !== first.id) await revoke({ id });
  const { api } = await ownService({ DATABASE_URL: service.db.address.url, SVAA_ADMIN_KEY: undefined }, false);
  const admin = new ApiClient(api.url, first.key);
  const temporary = await make({ kind: 'admin', expiresAt: fromNow(400 * DAY_MS) });
  await make({ kind: 'operator' });
  expect((await revoke(first, admin)).body.code).toBe('last-admin-key');
  const second = await rotate(first);
  expect((await revoke(second, admin)).body.code).toBe('last-admin-key');
  expect([(await revoke(temporary, admin)).status, (await revoke(first, admin)).status]).toEqual([204, 200]);
});

test('the metrics count each key that expires within 30 days once', async () => {
  const expiring = async () => Number(/^svaa_keys_expiring (\d+)/m.exec(await read(service.api, '/metrics'))[1]);
  const before = await expiring();
  await make({ ...ALFA, expiresAt: fromNow(31 * DAY_MS) });
  await revoke(await make({ ...ALFA, expiresAt: fromNow(DAY_MS) }));
  await rotate(await make({ ...ALFA, expiresAt: fromNow(29 * DAY_MS) }));
  expect(await expiring()).toBe(before + 1);
});

test('a key with several ids has one feed, of just what its ids would see apart', async () => {
  const { api } = service;
  const ids = [supplier('BRVO'), distributor('DUAL'), supplier('ALFA')];
  const [together, ...apart] = await Promise.all([ids, ...ids].map((opens) => api.withKey('recipient', opens)));
  await api.load(scenario('demand-control', { runNumber: 3 }));
  await api.load(scenario('demand-control', { runNumber: 4 }), '?hold=true');
  await api.call('POST', '/v1/runs/2/withdraw');
  const feedOf = async (holder) => (await read(holder, '/v1/files?limit=1000')).files;
  const visible = new Set((await Promise.all(apart.map(feedOf))).flat().map(({ id }) => id));
  const expected = (await feedOf(api)).filter(({ id }) => visible.has(id));
  expect(new Set(expected.map(({ name }) => name.slice(6, 12)))).toEqual(new Set(['X_ALFA', 'X_BRVO', 'R_DUAL']));

  const paged = [];
  for (let page = { next: '' }; page.files?.length !== 0; paged.push(...page.files))
    page = await read(together, `/v1/files?limit=4&after=${page.next}`);
  expect(paged).toEqual(expected);
  const standing = expected.filter(({ runNumber }) => runNumber === 3);
  expect((await read(together, '/v1/files?withdrawn=false')).files).toEqual(standing);
  expect((await read(together, '/v1/deliveries')).deliveries[0]).toMatchObject({
    runNumber: 3,
    files: standing.length,
  });
  expect(await statusOf(together.call('GET', '/v1/runs/3/volumes?supplier=DUAL'))).toBe(404);
});

test('the pull of 1.0 and 1.1 would keep a place for each set of ids, and acknowledge', async () => {
  const placeOf = async (...recipients) => {
    const { installation, recipient } = (await whoami(await make({ kind: 'recipient', recipients }))).body;
    return `${installation} ${recipient.role}:${recipient.id}`;
  };
  const [alfa, bravo, dual] = ['ALFA', 'BRVO', 'DUAL'].map(supplier);
  const places = [await placeOf(alfa), await placeOf(alfa, bravo), await placeOf(alfa, dual)];
  expect(new Set(places).size).toBe(3);
  expect(await placeOf(bravo, alfa)).toBe(places[1]);
  expect(places[0]).toBe(`${(await read(service.api, '/v1/whoami')).installation} X:ALFA`);
});
