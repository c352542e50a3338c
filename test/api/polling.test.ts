import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliDecompressSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { ApiClient } from '../../tools/harness/api-client.js';
import { answer, ownService, read, sharedService, statusOf, supplier } from '../helpers/service.js';

const service = sharedService();
let alfa;
let file;
let content;

const get = (headers, query = '') =>
  answer(
    alfa.call('GET', `/v1/files/${file.id}/content${query}`, undefined, { 'accept-encoding': 'identity', ...headers }),
  );
const head = async () => (await read(service.api, '/v1/files?limit=1000')).next;

beforeAll(async () => {
  // Large enough for a file of several sections.
  await service.api.load(sampleBundle({ unitCount: 250 }));
  alfa = await service.api.withKey('recipient', supplier('ALFA'));
  [file] = (await read(alfa, '/v1/files?flow=D0400')).files;
  content = (await get()).body;
});

test('a file is listed as it is', async () => {
  expect(content.length).toBeGreaterThan(3 << 20);
  expect(await read(alfa, `/v1/files/${file.id}`)).toEqual({
    id: content.split('|')[1],
    name: 'D0400_X_ALFA_20250115_SF_1.txt',
    flow: 'D0400',
    recipient: supplier('ALFA'),
    runNumber: 1,
    settlementDate: '2025-01-15',
    settlementCode: 'SF',
    bytes: content.length,
    records: content.split('\n').length - 1,
    sha256: createHash('sha256').update(content).digest('hex'),
    publishedAt: file.publishedAt,
    acknowledgedAt: null,
    withdrawnAt: null,
    supersedes: null,
    withdrawalReason: null,
  });
});

test.each([
  ['flow=D0401', 3],
  ['run=1&recipient=R:WIRE', 1],
  ['settlementDate=2025-01-15&limit=14', 14],
  ['settlementDate=2025-01-16', 0],
  ['run=9', 0],
  ['acknowledged=true', 0],
])('the filter %s gives %i files, and a cursor that is safe in a URL', async (query, count) => {
  const { files, next } = await read(service.api, `/v1/files?${query}`);
  expect([files.length, next]).toEqual([count, encodeURIComponent(next)]);
});

test('a download takes If-None-Match and gzip', async () => {
  const [plain, gzipped] = [await get(), await get({ 'accept-encoding': 'gzip' })];
  expect([gzipped.headers.get('content-encoding'), gzipped.body === content]).toEqual(['gzip', true]);
  for (const { headers } of [plain, gzipped])
    expect((await get({ 'if-none-match': headers.get('etag') })).status).toBe(304);
  expect((await get({ 'if-none-match': plain.headers.get('etag') }, '?format=zhv')).body).toMatch(/^ZHV\|/);
});

test('a download comes as its compressed sections, under a tag of their own', async () => {
  const accept = 'application/vnd.svaa.sections, text/plain';
  const response = await alfa.call('GET', `/v1/files/${file.id}/content`, undefined, { accept, range: 'bytes=0-9' });
  const { status, headers } = response;
  expect([status, headers.get('content-type'), headers.get('content-encoding')]).toEqual([
    200,
    'application/vnd.svaa.sections',
    null,
  ]);
  const pieces = [];
  for (let rest = Buffer.from(await response.arrayBuffer()); rest.length > 0; ) {
    const end = 4 + rest.readUInt32BE(0);
    pieces.push(brotliDecompressSync(rest.subarray(4, end)));
    rest = rest.subarray(end);
  }
  expect([pieces.length > 3, pieces.join('') === content]).toEqual([true, true]);
  expect((await get({ accept, 'if-none-match': headers.get('etag') })).status).toBe(304);
  for (const other of ['*/*', 'text/plain', 'application/vnd.svaa.sections;q=0, */*', 'application/*'])
    expect((await get({ accept: other, 'if-none-match': headers.get('etag') })).body === content, other).toBe(true);
});

test('a download takes a range, across sections too', async () => {
  const size = content.length;
  for (const [range, start, end] of [
    ['0-9', 0, 9],
    ['1000000-3200000', 1_000_000, 3_200_000],
    ['-5', size - 5, size - 1],
    [`${size - 1}-`, size - 1, size - 1],
    ['-99999999', 0, size - 1],
  ]) {
    const { status, headers, body } = await get({ range: `bytes=${range}` });
    expect([status, headers.get('content-range'), body === content.slice(start, end + 1)]).toEqual([
      206,
      `bytes ${start}-${end}/${size}`,
      true,
    ]);
  }
  expect((await get({ range: `bytes=${size}-` })).status).toBe(416);
  expect((await get({ range: 'bytes=0-9', 'if-range': '"another"' })).status).toBe(200);
});

test('a download comes as JSON or CSV', async () => {
  expect((await get({}, '?format=json')).body.supplier).toEqual({
    supplierId: 'ALFA',
    supplierName: 'Alfa Energy Ltd',
  });
  expect((await get({}, '?format=csv&rows=unitDaily')).body.trim().split('\r\n')).toHaveLength(1 + 500);
  expect(await get({}, '?format=csv&rows=nope')).toMatchObject({
    status: 400,
    body: { detail: expect.stringContaining('choose periods') },
  });
});

test('an acknowledgement can be repeated, and the operator sees what still lacks one', async () => {
  const acknowledge = async () =>
    (await answer(alfa.call('POST', `/v1/files/${file.id}/ack`, '', { 'content-type': 'application/json' }))).body
      .acknowledgedAt;
  const [first, ...atOnce] = await Promise.all(Array.from({ length: 5 }, acknowledge));
  expect([Date.parse(first) > 0, ...atOnce, await acknowledge()]).toEqual([true, ...Array(5).fill(first)]);
  expect(await service.sql(`SELECT subject, run_number FROM audit_entries WHERE action = 'file.acknowledged'`)).toEqual(
    [{ subject: file.name, run_number: 1 }],
  );
  const { recipients } = await read(service.api, '/v1/unacknowledged');
  expect(Object.fromEntries(recipients.map(({ recipient, files }) => [recipient.id, files]))).toEqual({
    ALFA: 4,
    BRVO: 5,
    CHLY: 4,
    WIRE: 1,
  });
  expect((await read(alfa, '/v1/files?acknowledged=false')).files).toHaveLength(4);
});

test('long polls hold no connection each, and are woken by a publication in another service', async () => {
  const other = await ownService({ DATABASE_URL: service.db.address.url }, false);
  await service.api.load(sampleBundle({ runNumber: 2 }), '?hold=true');
  const after = await head();
  const polls = Array.from({ length: 100 }, () =>
    read(new ApiClient(other.api.url, alfa.key), `/v1/files?after=${after}&wait=60`),
  );
  await sleep(1000);
  expect((await service.sql('SELECT FROM pg_stat_activity WHERE datname = current_database()')).length).toBeLessThan(
    50,
  );
  await service.api.call('POST', '/v1/runs/2/release');
  expect((await Promise.all(polls)).map(({ files }) => files.length)).toEqual(Array(100).fill(5));
});

test('a long poll with nothing new ends empty, with its cursor', async () => {
  const after = await head();
  expect(await read(alfa, `/v1/files?after=${after}&wait=1`)).toEqual({ files: [], next: after });
});

test('a key that is revoked during a long poll is given nothing', async () => {
  const { api } = service;
  const { body: made } = await answer(
    api.call('POST', '/v1/api-keys', { kind: 'recipient', name: 'leaver', recipient: supplier('BRVO') }),
  );
  const poll = statusOf(new ApiClient(api.url, made.key).call('GET', `/v1/files?after=${await head()}&wait=60`));
  await sleep(300);
  await api.call('DELETE', `/v1/api-keys/${made.id}`);
  await api.load(sampleBundle({ runNumber: 3 }));
  expect(await poll).toBe(401);
});
