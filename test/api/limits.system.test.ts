import { once } from 'node:events';
import { readdirSync, readlinkSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { ApiClient } from '../../tools/harness/api-client.js';
import { scratchFolder } from '../../tools/harness/scratch.js';
import { ADMIN_KEY, addressOf, SERVICE_DEFAULTS, svaa, until } from '../../tools/harness/svaa-process.js';
import { answer, freshDatabase, read, statusOf, supplier } from '../helpers/service.js';

const MIB = 1 << 20;
const BUNDLE = sampleBundle();
const HEADINGS = 'bm_unit_id,ccc_id,period,volume_mwh,msid_count\n';
const DEEP = '['.repeat(400_000) + ']'.repeat(400_000);
const PART = '--x\r\nContent-Disposition: form-data; name="volumes"; filename="volumes.csv"\r\n\r\n';
const temporary = scratchFolder('limits');
let service;
let api;

beforeAll(async () => {
  service = svaa(['serve'], {
    ...SERVICE_DEFAULTS,
    DATABASE_URL: await freshDatabase(),
    TMPDIR: temporary,
    NODE_OPTIONS: '--max-old-space-size=256',
  });
  api = new ApiClient(await addressOf(service));
  await api.sendStandingData(BUNDLE);
});

afterAll(async () => {
  expect(await service.stop()).toBe(0);
  rmSync(temporary, { recursive: true });
});

/** An upload that has begun, and that the test goes on with. */
function begin(path, headers = {}) {
  const upload = request(api.url + path, {
    method: 'POST',
    agent: false,
    headers: {
      authorization: `Bearer ${ADMIN_KEY}`,
      'content-type': 'multipart/form-data; boundary=x',
      connection: 'keep-alive',
      ...headers,
    },
  });
  upload.on('error', () => {}).write(PART);
  onTestFinished(() => void upload.destroy());
  const reply = new Promise((resolve) =>
    upload.on('response', async (response) => resolve({ status: response.statusCode, body: await json(response) })),
  );
  return { upload, reply };
}

async function expectNothingLeft() {
  const folder = `/proc/${service.pid}/fd`;
  const target = (fd) => {
    try {
      return readlinkSync(`${folder}/${fd}`);
    } catch {
      return '';
    }
  };
  if (process.platform === 'linux')
    await until('the spool to close', () => !readdirSync(folder).some((fd) => target(fd).startsWith(temporary)));
  expect(readdirSync(temporary)).toEqual([]);
  expect((await read(api, '/v1/runs')).runs).toEqual([]);
}

test.each([
  ['an endless line', () => ({ 'volumes.csv': HEADINGS + '9'.repeat(20 * MIB) }), /64 KiB/],
  ['an endless first line', () => ({ 'volumes.csv': 'x'.repeat(20 * MIB) }), /64 KiB/],
  [
    'a quote that is never closed',
    () => ({ 'volumes.csv': `${HEADINGS}"${'A,1,1,1,1\n'.repeat(MIB)}` }),
    /quote opens here/,
  ],
  [
    '40 million rows and one',
    () => ({ 'volumes.csv': HEADINGS + '1\n'.repeat(40_000_001) }),
    /limit of 40,000,000 volume rows/,
  ],
  ['a run.json past 1 MiB', () => ({ 'run.json': ' '.repeat(MIB + 1) }), /limit of 1 MiB/],
  ['a run.json nested 400,000 deep', () => ({ 'run.json': DEEP }), /levels of nesting/],
])('refuses %s by name', async (_, files, message) => {
  const { status, body } = await answer(api.sendRun({ ...BUNDLE, ...files() }));
  expect([status, body.errors.map((fault) => fault.message).join()]).toEqual([422, expect.stringMatching(message)]);
});

test('counts a million faulty rows, in a run or in standing data', async () => {
  const run = await answer(
    api.sendRun({
      ...BUNDLE,
      'run.json': BUNDLE['run.json'].replace('1152', '1000000'),
      'volumes.csv': HEADINGS + 'NOPE,108,1,1,1\n'.repeat(1e6),
    }),
  );
  const standing = await answer(
    api.sendStandingData({ 'suppliers.csv': BUNDLE['suppliers.csv'] + 'TOOLONG,A,A,20240101,\n'.repeat(1e6) }),
  );
  for (const { status, body } of [run, standing])
    expect([status, body.errors.length, body.errorCount]).toEqual([422, 100, 1e6]);
});

test.each([
  ['past 1 MiB', '/v1/api-keys', ' '.repeat(MIB + 1), 413, /1 MiB/],
  ['nested 400,000 deep', '/v1/api-keys', DEEP, 422, /levels of nesting/],
  ['of standing data nested 400,000 deep', '/v1/standing-data/cccs', DEEP, 422, /levels of nesting/],
  ['that is malformed', '/v1/api-keys', '{', 400, /not JSON/],
])('refuses a JSON body %s', async (_, path, text, expected, message) => {
  const { status, body } = await answer(api.call('POST', path, text, { 'content-type': 'application/json' }));
  expect([status, JSON.stringify(body)]).toEqual([expected, expect.stringMatching(message)]);
});

test('refuses an upload that declares more than 2 GiB before reading it', async () => {
  expect(await begin('/v1/runs', { 'content-length': 2049 * MIB }).reply).toMatchObject({
    status: 413,
    body: { detail: expect.stringContaining('2 GiB') },
  });
});

test('refuses standing data as soon as it passes 64 MiB', async () => {
  const { upload, reply } = begin('/v1/standing-data');
  for (let sent = 0; sent < 65; sent++)
    if (!upload.write(Buffer.alloc(MIB, 'x'))) await Promise.race([once(upload, 'drain'), reply]);
  expect(await reply).toMatchObject({ status: 413, body: { detail: expect.stringContaining('64 MiB') } });
  await expectNothingLeft();
});

test('an upload that ends in the middle of a part stores nothing', async () => {
  const { upload, reply } = begin('/v1/runs');
  upload.end(BUNDLE['volumes.csv']);
  expect(await reply).toMatchObject({ status: 400, body: { code: 'upload-incomplete' } });
  await expectNothingLeft();
});

test('uploads at one time are bounded, and those that are cut off or stall leave nothing', async () => {
  const uploads = Array.from({ length: 33 }, () => begin('/v1/runs'));
  const [busy, index] = await Promise.race(uploads.map(async ({ reply }, i) => [await reply, i]));
  expect(busy).toMatchObject({ status: 429, body: { detail: 'The limit is 32 uploads at one time.' } });
  const [stalled, ...others] = uploads.toSpliced(index, 1);
  for (const { upload } of others) upload.destroy();
  await until('room for an upload', async () => (await statusOf(api.sendStandingData(BUNDLE))) === 200);
  expect(await stalled.reply).toMatchObject({ status: 408, body: { code: 'upload-stalled' } });
  await expectNothingLeft();
});

test('waiting polls are bounded', async () => {
  const alfa = await api.withKey('recipient', supplier('ALFA'));
  const stop = new AbortController();
  const polls = Array.from({ length: 501 }, () =>
    answer(alfa.call('GET', '/v1/files?wait=60', undefined, {}, AbortSignal.any([stop.signal]))),
  );
  expect(await Promise.race(polls)).toMatchObject({
    status: 429,
    body: { detail: expect.stringContaining('500 for one key') },
  });
  stop.abort();
  await Promise.allSettled(polls);
});
