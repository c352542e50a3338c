import { createHash, randomUUID } from 'node:crypto';
import { expect, test } from 'vitest';
import { VERSION } from '../../src/support/version.js';
import { scenario } from '../helpers/bundles.js';
import { answer, ownService, read, sharedService } from '../helpers/service.js';

const service = sharedService();

test('a run says which inputs, keys and settings made it', async () => {
  const { api } = service;
  const [submitter, releaser] = [await api.withKey('submitter'), await api.withKey('admin')];
  const bundle = scenario('worked-example');
  expect((await submitter.submit(bundle, '?hold=true')).provenance.releasedBy).toBeNull();
  await releaser.call('POST', '/v1/runs/1/release');
  const [first, second] = (await read(api, '/v1/api-keys')).keys;
  expect((await read(api, '/v1/runs/1')).provenance).toEqual({
    inputs: Object.entries(bundle).map(([name, text]) => ({
      name,
      bytes: Buffer.byteLength(text),
      sha256: createHash('sha256').update(text).digest('hex'),
    })),
    submittedBy: { id: first.id, name: 'submitter' },
    releasedBy: { id: second.id, name: 'admin' },
    software: VERSION,
    senderId: 'EVAS',
    testFlag: 'OPER',
    layouts: {},
  });
});

test('a reissue says of what and why, and one that is asked for again under its id is made once', async () => {
  const { api } = service;
  const request = { flows: ['D0400', 'D0398'], reason: 'Lost by the supplier', requestId: randomUUID() };
  for (let tries = 0; tries < 2; tries++) {
    expect((await api.call('POST', '/v1/runs/1/reissue', request)).status).toBe(202);
    expect((await read(api, '/v1/runs/1?wait=60')).reissue.state).toBe('published');
  }
  expect(await api.filesOf(1)).toHaveLength(6);
  expect((await read(api, '/v1/audit?action=run.reissued')).entries).toMatchObject([
    { details: { flows: ['D0398', 'D0400'], recipients: ['X:ALFA'], reason: 'Lost by the supplier' } },
  ]);
});

test('the audit trail has the rows of standing data before and after, up to a hundred', async () => {
  const { api } = service;
  const { 'cccs.csv': cccs } = scenario('worked-example');
  const more = Array.from({ length: 120 }, (_, i) => `${500 + i}${cccs.split('\n')[1].slice(3)}\n`).join('');
  await api.sendStandingData({ 'cccs.csv': cccs.replace('1.20', '9.99') + more }, 'POST');
  const { before, after } = (await read(api, '/v1/audit?action=standing-data.merged')).entries[0].details;
  expect(before).toMatchObject({ count: 1, rows: [{ ccc_id: 109, scaling_weight: '1.20' }] });
  expect([after.count, after.rows.length, after.rows[0].scaling_weight]).toEqual([121, 100, '9.99']);
});

test('a wait for a run ends when the run is at rest, or else when the time is up', async () => {
  const { api, db } = await ownService({}, false);
  await api.sendBundle(scenario('worked-example'), '?hold=true');
  expect((await read(api, '/v1/runs/1?wait=1')).state).toBe('queued');
  expect((await answer(api.call('GET', '/v1/runs/2?wait=60'))).status).toBe(404);
  const waiting = read(api, '/v1/runs/1?wait=60');
  await ownService({ DATABASE_URL: db.address.url });
  expect((await waiting).state).toBe('held');
});
