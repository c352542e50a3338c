import { expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { ApiClient } from '../../tools/harness/api-client.js';
import { until } from '../../tools/harness/svaa-process.js';
import { answer, ownService, read, sharedService, statusOf, supplier } from '../helpers/service.js';

const service = sharedService({ SVAA_RATE_LIMIT: '3', SVAA_SENDER_ID: 'TEST', SVAA_TEST_FLAG: 'TR01' });

test('the sender and the test flag are as configured', async () => {
  await service.api.load(sampleBundle());
  const [file] = await service.api.filesOf(1);
  expect((await service.api.download(file)).toString()).toMatch(
    /^ZHD\|\d{10}\|D0397001\|G\|TEST\|X\|ALFA\|\d{14}\|\|\|\|TR01\n/,
  );
});

test('an error is problem details with a stable code, the request id and security headers', async () => {
  const { headers, body } = await answer(
    service.api.call('GET', '/v1/nothing', undefined, { 'x-request-id': 'trace-7' }),
  );
  expect(body).toMatchObject({
    type: 'urn:svaa:problem:not-found',
    status: 404,
    code: 'not-found',
    requestId: 'trace-7',
  });
  expect(Object.fromEntries(headers)).toMatchObject({
    'content-type': 'application/problem+json',
    'x-request-id': 'trace-7',
    'x-content-type-options': 'nosniff',
    'content-security-policy': expect.stringContaining("default-src 'self'"),
  });
});

test('a recipient past its rate limit gets 429, and no one else does', async () => {
  const [alfa, bravo] = [
    await service.api.withKey('recipient', supplier('ALFA')),
    await service.api.withKey('recipient', supplier('BRVO')),
  ];
  for (const path of ['/v1/files', '/v1/whoami', '/v1/deliveries'])
    expect(await statusOf(alfa.call('GET', path))).toBe(200);
  const { status, headers, body } = await answer(alfa.call('GET', '/v1/files'));
  expect([status, Number(headers.get('retry-after')) > 0, body.detail]).toEqual([
    429,
    true,
    'This key is past the rate limit of 3 requests a minute.',
  ]);
  for (const api of [bravo, ...Array(5).fill(service.api)])
    expect(await statusOf(api.call('GET', '/v1/files'))).toBe(200);
});

test('the metrics cover requests, the queue, runs and acknowledgement', async () => {
  await service.api.load(sampleBundle());
  const metrics = await read(service.api, '/metrics');
  for (const line of [
    /^svaa_queue_depth 0$/m,
    /^svaa_runs\{state="published"\} 1$/m,
    /^svaa_runs_failed_total 0$/m,
    /^svaa_last_run_duration_seconds [\d.]*[1-9]/m,
    /^svaa_oldest_unacknowledged_file_age_seconds [\d.]*[1-9]/m,
    /_count\{method="POST",route="\/v1\/runs",status="202"\} 1$/m,
  ]) {
    expect(metrics).toMatch(line);
  }
});

test('the OpenAPI document describes bodies and replies, with examples, and /docs shows it', async () => {
  const { paths, components } = await read(service.api, '/openapi.json');
  expect(Object.keys(paths['/v1/runs'].post.requestBody.content['multipart/form-data'].schema.properties)).toEqual([
    'run',
    'volumes',
    'takes',
    'factors',
    'disconnections',
    'bundle',
    'standing',
    'file',
  ]);
  const ids = Object.values(paths).flatMap((operations) =>
    Object.values(operations).map(({ operationId }) => operationId),
  );
  expect(new Set(ids.filter(Boolean)).size).toBe(ids.length);
  expect(Object.keys(paths['/v1/files/{id}/content'].get.responses)).toEqual(
    expect.arrayContaining(['200', '206', '304']),
  );
  expect(components.schemas.Explanation.properties.printed.examples).toEqual(['616.3043']);
  expect(Object.keys(paths['/v1/runs/{n}/compare/{m}'].get.responses[200].content)).toEqual([
    'application/json',
    'text/csv',
  ]);
  expect(await (await fetch(`${service.api.url}/docs`)).text()).toContain('swagger-ui');
});

test('no malformed id, number, date or cursor in a URL gives a 500', async () => {
  await service.api.load(sampleBundle());
  const { paths } = await read(service.api, '/openapi.json');
  const right = { n: 1, m: 1, id: 1, kind: 'cccs', period: 1, bmUnit: '2__AALFA000', ccc: 108 };
  const junk = [
    '%00',
    '-1',
    '0',
    '1e3',
    '2147483648',
    '9'.repeat(18),
    '9'.repeat(200),
    '0000-00-00',
    '2025-02-30',
    "'%20OR%201",
    '%ff',
    '%E2%82%AC',
    '__proto__',
    '1&x=1',
  ];
  const failures = [];
  for (const [template, operations] of Object.entries(paths)) {
    for (const [method, { parameters = [] }] of Object.entries(operations)) {
      for (const [{ name }, value] of parameters.flatMap((parameter) => junk.map((each) => [parameter, each]))) {
        const values = { ...right, [name]: value };
        const query = parameters
          .filter((each) => each.in === 'query' && (each.required || each.name === name))
          .map((each) => `${each.name}=${values[each.name]}`);
        const url = `${template.replace(/\{(\w+)\}/g, (_, key) => values[key])}?${query.join('&')}`;
        const { status, body } = await answer(service.api.call(method.toUpperCase(), url));
        if (status >= 500 || (status >= 400 && !body.code)) failures.push(`${method} ${url}: ${status}`);
      }
    }
  }
  expect(failures).toEqual([]);
});

test('a wrong method is 405 with Allow, and conditional requests follow RFC 9110', async () => {
  const { api } = await ownService();
  await api.load(sampleBundle());
  const wrong = await answer(api.call('PUT', '/v1/runs/1'));
  expect([wrong.status, wrong.headers.get('allow').split(', ').sort()]).toEqual([405, ['DELETE', 'GET', 'HEAD']]);
  const [file] = await api.filesOf(1);
  const ask = (method, headers) =>
    api.call(method, `/v1/files/${file.id}/content`, undefined, { 'accept-encoding': 'identity', ...headers });
  const etag = (await answer(ask('HEAD'))).headers.get('etag');
  const statuses = [
    ask('GET', { 'if-match': '"other"' }),
    ask('GET', { 'if-match': etag }),
    ask('HEAD', { range: 'bytes=0-9' }),
    ask('GET', { range: 'bytes=99999999-', 'if-none-match': etag }),
  ];
  expect(await Promise.all(statuses.map(statusOf))).toEqual([412, 200, 200, 304]);
});

test('counters do not fall when a run is deleted, and a monitor key reads them', async () => {
  const { api } = await ownService();
  await api.load(sampleBundle(), '?hold=true');
  await api.call('DELETE', '/v1/runs/1');
  expect(await read(await api.withKey('monitor'), '/metrics')).toMatch(/^svaa_runs_generated_total 1$/m);
});

test("a new key names its company or warns, shows its last use, and an admin's last way in is kept", async () => {
  const { api, db } = await ownService();
  await api.load(sampleBundle());
  const make = async (role, id) =>
    (await answer(api.call('POST', '/v1/api-keys', { kind: 'recipient', name: id, recipient: { role, id } }))).body;
  expect(await make('X', 'ALFA')).toMatchObject({ companyName: 'Alfa Energy Ltd', warning: null, lastUsedAt: null });
  expect(await make('R', 'ALFA')).toMatchObject({ companyName: null, warning: expect.stringContaining('distributor') });
  const { key } = await api.withKey('admin');
  const admin = new ApiClient(
    (await ownService({ DATABASE_URL: db.address.url, SVAA_ADMIN_KEY: '' }, false)).api.url,
    key,
  );
  const { id } = await until('its last use', async () =>
    (await read(admin, '/v1/api-keys')).keys.find((each) => each.kind === 'admin' && each.lastUsedAt),
  );
  expect(await statusOf(admin.call('DELETE', `/v1/api-keys/${id}`))).toBe(409);
  expect(await statusOf(api.call('DELETE', `/v1/api-keys/${id}`))).toBe(204);
});
