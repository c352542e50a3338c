import { pino } from 'pino';
import { beforeAll, expect, test } from 'vitest';
import { buildApi } from '../../src/api/app.js';
import { ApiClient, formOf } from '../../tools/harness/api-client.js';
import { scenario } from '../helpers/bundles.js';
import { answer, distributor, read, sharedService, statusOf, supplier } from '../helpers/service.js';

const service = sharedService();
const BUNDLE = scenario('demand-control');
const HELD = 3;
const clients = {};
let ownFile;

beforeAll(async () => {
  const { api } = service;
  await api.load(BUNDLE);
  await api.load(scenario('demand-control', { runNumber: HELD }), '?hold=true');
  Object.assign(clients, {
    none: new ApiClient(api.url, ''),
    bad: new ApiClient(api.url, 'svaa_not-a-key-that-was-ever-made'),
    admin: await api.withKey('admin'),
    operator: await api.withKey('operator'),
    auditor: await api.withKey('auditor'),
    submitter: await api.withKey('submitter'),
    owner: await api.withKey('recipient', supplier('DUAL')),
    rival: await api.withKey('recipient', supplier('ALFA')),
    otherRole: await api.withKey('recipient', distributor('DUAL')),
    agent: await api.withKey('recipient', [supplier('BRVO'), supplier('DUAL')]),
    rivalAgent: await api.withKey('recipient', [supplier('ALFA'), supplier('BRVO'), distributor('DUAL')]),
    monitor: await api.withKey('monitor'),
  });
  [ownFile] = (await read(clients.owner, '/v1/files')).files;
});

// The file, BM Unit and supplier that are asked for are the owner's. The agent has the owner's id among others, and the
// rival agent has it only in the other role.
const STAFF = ['admin', 'operator', 'auditor'];
const OWNERS = ['owner', 'agent'];
const OTHERS = ['rival', 'otherRole', 'rivalAgent'];
const KEYS = [...STAFF, 'submitter', ...OWNERS, ...OTHERS, 'monitor'];
const each = (names, status) => Object.fromEntries(names.map((name) => [name, status]));
const only = (names, status = 200) => ({ none: 401, bad: 401, ...each(KEYS, 403), ...each(names, status) });

const anyone = each(['none', 'bad', ...KEYS], 200);
const admin = (status) => only(['admin'], status);
const operator = (status) => only(['admin', 'operator'], status);
const staff = only(STAFF);
const sender = only(['admin', 'submitter']);
const submitter = only([...STAFF, 'submitter']);
const anyRecipient = only([...STAFF, ...OWNERS, ...OTHERS]);
const owner = { ...anyRecipient, ...each(OTHERS, 404) };
const onHeld = (action) => (api) => api.call('POST', `/v1/runs/${HELD}/${action}`);
const table = (api, method, path) => api.call(method, path, BUNDLE['cccs.csv'], { 'content-type': 'text/csv' });
const tables = (api, method, path) => api.call(method, path, formOf([['file', 'cccs.csv', BUNDLE['cccs.csv']]]));
const withQuery = (query) => (api, method, path) => api.call(method, `${path}?${query}`);

const EXPECTED = {
  'GET /openapi.json': [anyone],
  'GET /health/live': [anyone],
  'GET /health/ready': [anyone],
  'GET /metrics': [only([...STAFF, 'monitor'])],
  'GET /v1/whoami': [only(KEYS)],
  'GET /v1/layouts': [only(KEYS)],
  'PUT /v1/standing-data/{kind}': [sender, table],
  'POST /v1/standing-data/{kind}': [sender, table],
  'PUT /v1/standing-data': [sender, tables],
  'POST /v1/standing-data': [sender, tables],
  'GET /v1/standing-data/{kind}': [submitter],
  'POST /v1/runs': [sender, (api) => api.sendRun(BUNDLE)],
  'GET /v1/runs': [submitter],
  'GET /v1/runs/{n}': [submitter],
  'GET /v1/runs/{n}/factors': [submitter],
  'GET /v1/runs/{n}/deletion': [only(STAFF, 409)],
  'GET /v1/runs/{n}/bundle': [staff],
  'DELETE /v1/runs/{n}': [operator(409)],
  'POST /v1/runs/{n}/release': [operator(409)],
  'POST /v1/runs/{n}/retry': [operator(409)],
  'POST /v1/runs/{n}/withdraw': [operator(409), onHeld('withdraw')],
  'POST /v1/runs/{n}/reissue': [operator(409), onHeld('reissue')],
  'POST /v1/runs/{n}/archive': [operator(409), onHeld('archive')],
  'POST /v1/runs/{n}/restore': [operator(409), onHeld('restore')],
  'POST /v1/runs/{n}/purge': [admin(409), onHeld('purge')],
  'GET /v1/storage': [staff],
  'POST /v1/storage/adopt': [admin(409)],
  'GET /v1/calendar': [submitter],
  'GET /v1/runs/{n}/screening': [submitter],
  'GET /v1/runs/{n}/shape': [submitter],
  'GET /v1/volumes': [owner, withQuery('from=2019-08-09&to=2019-08-09&supplier=DUAL')],
  'GET /v1/runs/{n}/files.zip': [anyRecipient],
  'GET /v1/runs/{n}/reports/{report}': [owner, withQuery('supplier=DUAL')],
  'GET /v1/runs/{n}/reconciliation': [staff],
  'GET /v1/runs/{n}/explain': [owner, withQuery('bmUnit=2__ADUAL000&ccc=154&period=30')],
  'GET /v1/runs/{n}/compare/{m}': [owner, withQuery('bmUnit=2__ADUAL000')],
  'GET /v1/runs/{n}/volumes': [owner, withQuery('supplier=DUAL')],
  'GET /v1/runs/{n}/volumes/{period}': [owner, withQuery('supplier=DUAL')],
  'GET /v1/runs/{n}/files': [anyRecipient],
  'GET /client.tgz': [anyone],
  'GET /v1/deliveries': [anyRecipient],
  'GET /v1/files': [anyRecipient],
  'GET /v1/files/{id}': [owner],
  'GET /v1/files/{id}/content': [owner],
  'POST /v1/files/{id}/ack': [{ ...owner, operator: 403, auditor: 403 }],
  'GET /v1/unacknowledged': [staff],
  'GET /v1/audit': [staff],
  'GET /v1/audit/verification': [staff],
  'GET /v1/api-keys': [staff],
  'POST /v1/api-keys': [admin(201), (api, method, path) => api.call(method, path, { kind: 'submitter', name: 'new' })],
  'POST /v1/api-keys/self/rotate': [only(KEYS, 201)],
  'DELETE /v1/api-keys/{id}': [
    admin(404),
    (api) => api.call('DELETE', '/v1/api-keys/00000000-0000-4000-8000-000000000000'),
  ],
};

test('every route in the OpenAPI document gives each kind of key the expected answer', async () => {
  const { paths } = await read(clients.none, '/openapi.json');
  const values = { n: 2, m: 2, id: ownFile.id, kind: 'cccs', period: 1, report: 'REP-003' };
  const actual = {};
  for (const [template, operations] of Object.entries(paths)) {
    for (const method of Object.keys(operations).map((name) => name.toUpperCase())) {
      const route = `${method} ${template}`;
      const send = EXPECTED[route]?.[1] ?? ((api, ...args) => api.call(...args));
      const path = template.replace(/\{(\w+)\}/g, (_, name) => values[name]);
      actual[route] = {};
      for (const [name, api] of Object.entries(clients)) actual[route][name] = await statusOf(send(api, method, path));
    }
  }
  expect(actual).toEqual(Object.fromEntries(Object.entries(EXPECTED).map(([route, [statuses]]) => [route, statuses])));
});

test('a route that declares no permission stops start-up', async () => {
  const app = await buildApi({ db: service.db, rateLimit: 1 }, pino({ level: 'silent' }));
  app.get('/forgotten', async () => 'open');
  await expect(app.ready()).rejects.toThrow('No permission is declared for GET /forgotten');
});

test("a supplier and a distributor with one id never see each other's files, whatever the filter", async () => {
  for (const [api, prefix, count, theOther] of [
    [clients.owner, 'X_DUAL', 6, 'R:DUAL'],
    [clients.otherRole, 'R_DUAL', 1, 'X:DUAL'],
  ]) {
    for (const path of ['/v1/files', '/v1/runs/2/files']) {
      expect((await read(api, path)).files.map(({ name }) => name.slice(6, 12))).toEqual(Array(count).fill(prefix));
    }
    expect((await read(api, '/v1/deliveries')).deliveries).toMatchObject([{ runNumber: 2, files: count }]);
    expect((await read(api, `/v1/files?recipient=${theOther}`)).files).toEqual([]);
  }
});

test("another's file or BM Unit reads exactly as one that does not exist", async () => {
  const refusal = async (path) => ({ ...(await read(clients.rival, path)), requestId: '' });
  expect(await refusal(`/v1/files/${ownFile.id}`)).toEqual(await refusal('/v1/files/9999999999'));
  const explain = (unit) => refusal(`/v1/runs/2/explain?bmUnit=${unit}&ccc=154&period=30`);
  expect(await explain('2__ADUAL000')).toEqual(await explain('2__ANONE000'));
});

const figuresOf = (run) => [
  `runs/${run}/reports/REP-004`,
  `runs/${run}/volumes`,
  `runs/${run}/volumes/30`,
  `runs/2/compare/${run}`,
  `runs/${run}/compare/2`,
  `runs/${run}/explain?bmUnit=2__ADUAL000&ccc=154&period=30`,
];

test('no recipient sees anything of a held run', async () => {
  const { id } = (await service.api.filesOf(HELD)).find(({ name }) => name.includes('X_DUAL'));
  for (const path of [
    `files/${id}`,
    `files/${id}/content`,
    `runs/${HELD}/files`,
    `runs/${HELD}/files.zip`,
    ...figuresOf(HELD),
  ])
    expect([path, await statusOf(clients.owner.call('GET', `/v1/${path}`))]).toEqual([path, 404]);
  expect((await read(clients.owner, `/v1/files?run=${HELD}`)).files).toEqual([]);
});

test("no recipient gets a withdrawn run's figures", async () => {
  await service.api.load(scenario('demand-control', { runNumber: 4 }));
  const statuses = () =>
    Promise.all(
      [...figuresOf(4), 'runs/4/files.zip'].map((path) => statusOf(clients.owner.call('GET', `/v1/${path}`))),
    );
  expect(await statuses()).toEqual(Array(7).fill(200));
  await service.api.call('POST', '/v1/runs/4/withdraw');
  expect(await statuses()).toEqual(Array(7).fill(410));
  expect((await read(clients.owner, '/v1/volumes?from=2019-08-09&to=2019-08-09')).rows).toMatchObject([
    { runNumber: 2 },
  ]);
});

test('a key is stored only as a hash, and stops at once when it is revoked', async () => {
  const { api } = service;
  const { body: made } = await answer(api.call('POST', '/v1/api-keys', { kind: 'submitter', name: 'brief' }));
  const everything = [
    await service.sql('SELECT * FROM api_keys'),
    await read(api, '/v1/api-keys'),
    await read(api, '/v1/audit'),
  ];
  expect(JSON.stringify(everything)).not.toContain(made.key.slice(5));
  const holder = new ApiClient(api.url, made.key);
  expect(await statusOf(holder.call('GET', '/v1/runs'))).toBe(200);
  expect(await statusOf(api.call('DELETE', `/v1/api-keys/${made.id}`))).toBe(204);
  expect(await statusOf(holder.call('GET', '/v1/runs'))).toBe(401);
});

test.each([
  { kind: 'recipient', name: 'no one' },
  { kind: 'admin', name: 'both', recipient: supplier('ALFA') },
  { kind: 'admin', name: 'nul\0' },
])('refuses the key $name', async (body) => {
  expect(await answer(service.api.call('POST', '/v1/api-keys', body))).toMatchObject({
    status: 422,
    body: { errorCount: 1 },
  });
});
