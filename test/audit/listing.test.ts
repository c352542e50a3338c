import { parse } from 'csv-parse/sync';
import { beforeAll, expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { ApiClient } from '../../tools/harness/api-client.js';
import { answer, read, sharedService, statusOf, supplier } from '../helpers/service.js';

const service = sharedService();
const NAME = '=HYPERLINK("x"), 100% Bravo';
const entriesOf = async (query) => (await read(service.api, `/v1/audit?${query}`)).entries;

beforeAll(async () => {
  const { api } = service;
  await api.load(sampleBundle());
  await api.withKey('monitor');
  const request = { kind: 'recipient', name: NAME, recipient: supplier('ALFA') };
  const holder = new ApiClient(api.url, (await answer(api.call('POST', '/v1/api-keys', request))).body.key);
  await holder.call('POST', `/v1/files/${(await holder.filesOf(1))[0].id}/ack`);
  // One download for each minute of two days.
  await service.sql(`INSERT INTO audit_entries (at, actor, action, subject)
    SELECT timestamptz '2020-06-01Z' + n * interval '1 minute', 'old', 'file.downloaded', n FROM generate_series(0, 2879) n`);
});

test.each(['0% bRAVO', '%', 'alfa energy', 'X:ALFA'])(
  "finds a key's entries by %s, with the company that it opens",
  async (part) => {
    const companies = [{ role: 'X', id: 'ALFA', name: expect.stringContaining('Alfa Energy') }];
    expect(await entriesOf(`key=${encodeURIComponent(part)}`)).toMatchObject([
      { action: 'file.acknowledged', actor: NAME, companies, hash: null },
      { action: 'key.created', companies: [], details: { key: { name: NAME, companies } }, hash: expect.any(String) },
    ]);
  },
);

test('finds what was done without a stored key by part of its name', async () => {
  expect(new Set((await entriesOf('key=admin_k')).map(({ actor }) => actor))).toEqual(new Set(['SVAA_ADMIN_KEY']));
});

test.each([
  ['from=2020-06-01&to=2020-06-01', 0, 1439],
  ['from=2020-06-02T01:00:00%2B01:00&to=2020-06-02T00:05:00Z', 1440, 1445],
  ['to=2020-06-02', 0, 2879],
])('%s selects from minute %i to %i, and CSV gives them all', async (range, first, last) => {
  const minutes = Array.from({ length: last - first + 1 }, (_, n) => String(last - n));
  const rows = parse(await read(service.api, `/v1/audit?${range}&format=csv&limit=1`), { columns: true });
  expect(rows.map(({ subject }) => subject)).toEqual(minutes);
  expect((await entriesOf(range)).map(({ subject }) => subject)).toEqual(minutes.slice(0, 100));
});

test("a key's name stays text in a spreadsheet, and details stay JSON", async () => {
  const { body } = await answer(service.api.call('GET', '/v1/audit?key=bravo', undefined, { accept: 'text/csv' }));
  const [acknowledged, created] = parse(body, { columns: true });
  expect(acknowledged.actor).toBe(`'${NAME}`);
  expect(JSON.parse(created.details).key.name).toBe(NAME);
});

test.each([
  '?from=2020-02-30',
  '?from=0000-01-01',
  '?to=2020-06-01T09:00',
  '?from=2020-06-02&to=2020-06-01',
  '/verification?head=abc',
])('refuses /v1/audit%s', async (rest) =>
  expect(await statusOf(service.api.call('GET', `/v1/audit${rest}`))).toBe(400),
);

test('verification gives the hash of the latest change, and knows no other chain', async () => {
  const [{ hash, chainPosition }] = await entriesOf('action=key.created');
  const verify = (head) => read(service.api, `/v1/audit/verification?head=${head}`);
  expect(await verify(hash)).toEqual({ ok: true, entries: chainPosition, head: hash, firstBad: null, fault: null });
  expect(await verify('0'.repeat(64))).toMatchObject({ ok: false, fault: 'unknown-head' });
});
