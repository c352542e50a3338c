import { beforeEach, expect, test } from 'vitest';
import { scenario } from '../helpers/bundles.js';
import { answer, ownService, read, sharedService, statusOf } from '../helpers/service.js';

const service = sharedService();
const HEADINGS = 'supplier_id,supplier_name,bsc_party_id,effective_from,effective_to\n';
const PATH = '/v1/standing-data/suppliers';

const send = (method, rows, api = service.api) =>
  answer(api.call(method, PATH, HEADINGS + rows, { 'content-type': 'text/csv' }));
const names = async (query = '') => (await read(service.api, PATH + query)).map((row) => row.supplier_name);

beforeEach(() => service.api.sendStandingData(scenario('worked-example')));

test('a merge changes a row by its id and start, adds others, and is read back for a date', async () => {
  const { body } = await send('POST', 'ALFA,Old Alfa,ALFA,1999-01-01,2024-12-31\nALFA,New Alfa,ALFA,2025-01-01,');
  expect(body.tables).toEqual([{ kind: 'suppliers', rows: 2, added: 2, removed: 1 }]);
  await send('POST', 'BRVO,Bravo,BRVO,2025-01-01,');
  expect([await names('?on=2024-12-31'), await names('?on=2025-01-01')]).toEqual([['Old Alfa'], ['New Alfa', 'Bravo']]);
});

test.each([
  ['a replacement that orphans a BM Unit', 'PUT', 'BRVO,Bravo,BRVO,2025-01-01,', 'unknown-reference'],
  [
    'a merge that overlaps a stored row',
    'POST',
    'BRVO,Bravo,BRVO,2025-01-01,\nALFA,Later,ALFA,2025-01-01,',
    'overlapping-dates',
  ],
])('%s is refused whole', async (_, method, rows, code) => {
  expect(await send(method, rows)).toMatchObject({ status: 422, body: { errors: [{ code }] } });
  expect(await names()).toEqual(['Alfa Energy Ltd']);
});

test('of two changes that conflict, sent at once to two services, one is refused', async () => {
  const other = await ownService({ DATABASE_URL: service.db.address.url });
  const answers = await Promise.all([
    send('POST', 'BRVO,One,BRVO,2025-01-01,'),
    send('POST', 'BRVO,Two,BRVO,2025-02-01,', other.api),
  ]);
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 422]);
});

test('what is read as JSON or CSV can be sent back unchanged, and a formula stays text', async () => {
  const { api } = service;
  await send('POST', 'BRVO,"=1+1, ""Bravo""",007,2025-01-01,');
  for (const kind of ['gsp-groups', 'suppliers', 'bm-units', 'cccs']) {
    for (const type of ['application/json', 'text/csv']) {
      const text = await (await api.call('GET', `/v1/standing-data/${kind}`, undefined, { accept: type })).text();
      if (kind === 'suppliers' && type === 'text/csv')
        expect(text).toContain(`BRVO,"'=1+1, ""Bravo""",'007,2025-01-01,\r\n`);
      const { body } = await answer(api.call('PUT', `/v1/standing-data/${kind}`, text, { 'content-type': type }));
      expect(body.tables).toMatchObject([{ kind, added: 0, removed: 0 }]);
    }
  }
});

test('a decimal in JSON must be a string, and a key must be spelt right', async () => {
  const [row] = await read(service.api, '/v1/standing-data/cccs');
  const { body } = await answer(
    service.api.call('POST', '/v1/standing-data/cccs', [{ ...row, scaling_weight: 1.1, effective_too: null }]),
  );
  expect(body.errors).toMatchObject([
    { line: 1, code: 'unknown-key' },
    { line: 1, column: 'scaling_weight', code: 'invalid-value' },
  ]);
});

test('a key that is given twice in a JSON row is refused', async () => {
  const text = JSON.stringify(await read(service.api, PATH)).replace('{', '{"effective_to":"2024-02-01",');
  const { body } = await answer(service.api.call('POST', PATH, text, { 'content-type': 'application/json' }));
  expect(body.errors).toMatchObject([{ code: 'invalid-json' }]);
});

test('a file with an unknown name, or a body of an unknown type, is refused', async () => {
  const form = new FormData();
  form.append('file', new Blob([HEADINGS]), 'supplier.csv');
  expect(await answer(service.api.call('PUT', '/v1/standing-data', form))).toMatchObject({
    status: 422,
    body: { errors: [{ code: 'unexpected-file' }] },
  });
  expect(
    await statusOf(service.api.call('PUT', PATH, 'a=1', { 'content-type': 'application/x-www-form-urlencoded' })),
  ).toBe(415);
});
