import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { ApiClient } from '../../tools/harness/api-client.js';
import { addressOf, SERVICE_DEFAULTS, until } from '../../tools/harness/svaa-process.js';
import { archiveStatus, failedMove, move, purge } from '../helpers/archiving.js';
import { downloadAll } from '../helpers/bundles.js';
import { startS3StandIn } from '../helpers/s3-stand-in.js';
import { answer, background, freshDatabase, ownService, read, statusOf } from '../helpers/service.js';

async function withArchivedRun(traits) {
  const bucket = await startS3StandIn(traits);
  const { api } = await ownService(bucket.settings);
  await api.submit(sampleBundle());
  await move(api, 1, 'archive');
  return { api, bucket };
}

async function serve(env) {
  const service = background(['serve'], { ...SERVICE_DEFAULTS, DATABASE_URL: await freshDatabase(), ...env });
  return { service, api: new ApiClient(await addressOf(service)) };
}

test("the manual's policy is enough to archive, read and purge on a versioned bucket", async () => {
  const policy = JSON.parse(/```json\n([\s\S]*?)```/.exec(readFileSync('docs/archive.md', 'utf8'))[1]);
  const allowed = policy.Statement.flatMap(({ Action }) => Action);
  const { api, bucket } = await withArchivedRun({ allowed, isVersioned: true });
  expect(Object.keys(await downloadAll(api, 1))).toHaveLength(15);
  expect([await purge(api, 1), bucket.objects.size]).toEqual([true, 0]);
});

test.each([
  ['without versions is emptied', false, true, 0],
  ['with versions is not said to be erased', true, false, 2],
])('with a policy that knows nothing of versions, a bucket %s', async (_, isVersioned, isErased, left) => {
  const { api, bucket } = await withArchivedRun({ isVersioned });
  bucket.allowed = ['s3:ListBucket', 's3:GetObject', 's3:PutObject', 's3:DeleteObject'];
  expect([await purge(api, 1), bucket.objects.size]).toEqual([isErased, left]);
});

test('without s3:ListBucket, a run is archived and read', async () => {
  const { api } = await withArchivedRun({ allowed: ['s3:GetObject', 's3:PutObject'] });
  expect([Object.keys(await downloadAll(api, 1)).length, (await archiveStatus(api)).isAway]).toEqual([15, false]);
});

test('with Object Lock a run is archived, and its purge is not said to have erased it', async () => {
  const { api } = await withArchivedRun({ isLocked: true, isVersioned: true });
  expect(await purge(api, 1)).toBe(false);
  await until('the failing erasure to show', async () => (await archiveStatus(api)).failing === 1);
});

test('an object in Glacier is no outage, and holds up no other move', async () => {
  const { api, bucket } = await withArchivedRun();
  await api.submit(sampleBundle({ runNumber: 2 }));
  const [file] = await api.filesOf(1);
  bucket.beforeRequest = ({ url }) => {
    bucket.isCold = url.includes('/1-');
  };
  expect(await answer(api.call('GET', `/v1/files/${file.id}/content`))).toMatchObject({
    status: 409,
    body: { code: 'in-cold-storage' },
  });
  await move(api, 2, 'archive');
  expect(await failedMove(api, 1, 'restore')).toMatch(/Glacier/);
});

test("S3's own words reach the operator, and not a download's reply", async () => {
  const { api, bucket } = await withArchivedRun();
  const [file] = await api.filesOf(1);
  bucket.allowed = [];
  expect((await answer(api.call('GET', `/v1/files/${file.id}/content`))).body.detail).toBe(
    'The archive is out of reach: S3 answered 403 AccessDenied.',
  );
  expect((await archiveStatus(api)).error).toContain('The role tester is not authorized to perform: s3:GetObject');
  expect(await failedMove(api, 1, 'restore')).toContain('The role tester');
});

test.each([
  ['a wrong region', { AWS_REGION: 'us-east-1' }, {}, /PermanentRedirect.*region is eu-west-2/],
  ['a policy that allows no writes', {}, { allowed: ['s3:GetObject'] }, /not authorized to perform: s3:PutObject/],
  ['the lack of any key or role', { AWS_ACCESS_KEY_ID: '', AWS_SECRET_ACCESS_KEY: '' }, {}, /no AWS credentials/],
])('start-up warns of %s, and goes on', async (_, env, traits, cause) => {
  const { service, api } = await serve({ ...(await startS3StandIn(traits)).settings, ...env });
  const warning = await until('the warning', () => service.logged('the archive failed its trial')[0]);
  expect(warning.cause).toMatch(cause);
  await until('readiness', async () => (await statusOf(api.call('GET', '/health/ready'))) === 200);
});

test('a role serves in place of keys, in the threads too, and its keys are renewed', async () => {
  const bucket = await startS3StandIn();
  const { AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, ...keyless } = bucket.settings;
  const { api } = await serve({ ...keyless, AWS_CONTAINER_CREDENTIALS_FULL_URI: `${keyless.AWS_ENDPOINT_URL}/role` });
  await api.submit(sampleBundle());
  await move(api, 1, 'archive');
  expect((await read(api, '/v1/runs/1/reconciliation')).ok).toBe(true);
  expect(bucket.callers.size).toBeGreaterThan(1);
  for (const caller of bucket.callers) expect(caller).toMatch(/^role-\d+ role-token$/);
});

test('keys that are set are used with their token, whatever profile is named', async () => {
  const bucket = await startS3StandIn();
  await serve({ ...bucket.settings, AWS_SESSION_TOKEN: 'a-token', AWS_PROFILE: 'another' });
  await until('a request', () => bucket.callers.size);
  expect([...bucket.callers]).toEqual(['svaa-test a-token']);
});

// The stand-in's hook can swap the place at an exact step of a move, which a folder cannot.
test.each([
  ['stays', () => false, /does not hold run 1/],
  ['is swapped back before the manifest', (url) => url.includes('.manifest'), /has lost .*\.pack/],
])('a run stays in Postgres if an empty place is swapped in during its move, and %s', async (_, isBack, cause) => {
  const { api, bucket } = await withArchivedRun();
  await api.submit(sampleBundle({ runNumber: 2 }));
  const [real, empty] = [bucket.objects, new Map()];
  bucket.beforeRequest = ({ url }) => {
    if (!url.includes('/2-')) return;
    bucket.objects = isBack(url) ? real : empty;
    if (isBack(url)) bucket.beforeRequest = () => {};
  };
  expect(await failedMove(api, 2, 'archive')).toMatch(cause);
  Object.assign(bucket, { objects: real, beforeRequest() {} });
  await move(api, 2, 'archive');
  expect(Object.keys(await downloadAll(api, 2))).toHaveLength(15);
});

test('a move is not recorded if another worker has started the archive elsewhere meanwhile', async () => {
  const bucket = await startS3StandIn();
  const { api, db, sql } = await ownService(bucket.settings);
  for (const runNumber of [1, 2]) await api.submit(sampleBundle({ runNumber }));
  // The other worker's move of run 1 is under way to its commit, and so cannot be seen when this one checks the place.
  await db.plainTransaction(async (other) => {
    await other.query(`SELECT FROM installation FOR NO KEY UPDATE;
      INSERT INTO archive_copies (run_number, folder, manifest) VALUES (1, 'elsewhere/1', 'digest')`);
    await api.call('POST', '/v1/runs/2/archive');
    const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
    await until('the move to wait', async () => (await sql(waiting)).length);
  });
  expect(await until('the cause', async () => (await read(api, '/v1/runs/2')).archive?.error)).toMatch(/hold run 1/);
  expect((await read(api, '/v1/runs/2')).archivedAt).toBeNull();
});
