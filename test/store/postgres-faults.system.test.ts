import { rmSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { Connections, connectionPool, QuietClient, SILENCE_MS } from '../../src/store/postgres/connections.js';
import { ApiClient } from '../../tools/harness/api-client.js';
import { query } from '../../tools/harness/scratch.js';
import { startPostgres, startStandby } from '../../tools/harness/servers.js';
import { SmallDisk } from '../../tools/harness/small-disk.js';
import { addressOf, Child, SERVICE_DEFAULTS, SVAA, until } from '../../tools/harness/svaa-process.js';
import { downloadAll } from '../helpers/bundles.js';
import { forThisTest, newFolder } from '../helpers/servers.js';
import { answer, background, read, statusOf, supplier, tempFolder } from '../helpers/service.js';

const isRoot = process.getuid() === 0;

async function serving(env) {
  const child = background(['serve'], { ...SERVICE_DEFAULTS, SVAA_THREADS: '1', ...env });
  return { child, api: new ApiClient(await addressOf(child)) };
}

async function expectOnlyReads({ api, child }, files, status, cause) {
  expect(await answer(api.sendBundle(sampleBundle({ runNumber: 2, unitCount: 30 })))).toMatchObject({
    status,
    body: { detail: expect.stringMatching(cause) },
  });
  expect(await downloadAll(api, 1)).toEqual(files);
  await until('the downloads in the log', () => child.stderr.includes(Object.keys(files).at(-1)));
}

const expectUnready = async (api, cause) =>
  expect(await answer(api.call('GET', '/health/ready'))).toMatchObject({
    status: 503,
    body: { detail: expect.stringMatching(cause) },
  });

test('on a standby files are served and writes get 503, and once it is promoted runs go in', async () => {
  const primary = await forThisTest(startPostgres(newFolder()));
  const first = await serving({ DATABASE_URL: primary.url });
  await first.api.submit(sampleBundle());
  const files = await downloadAll(first.api, 1);
  const standby = await forThisTest(startStandby(newFolder(), primary));
  const service = await serving({ DATABASE_URL: standby.url });
  await expectOnlyReads(service, files, 503, /read-only|standby/);
  await expectUnready(service.api, /Postgres.*(read-only|standby)/);
  await query(standby.url, 'SELECT pg_promote()');
  expect((await service.api.submit(sampleBundle({ runNumber: 2 }))).state).toBe('published');
});

test('with a statement timeout and a locked audit trail, files are served and writes get 503', async () => {
  const postgres = await forThisTest(startPostgres(newFolder(), 'statement_timeout=3s'));
  const service = await serving({ DATABASE_URL: postgres.url });
  await service.api.submit(sampleBundle());
  const files = await downloadAll(service.api, 1);
  const locker = new QuietClient(postgres.url);
  await locker.connect();
  await locker.query('BEGIN; LOCK audit_entries IN SHARE MODE');
  await expectOnlyReads(service, files, 503, /too long/);
  await locker.end();
});

test.runIf(isRoot)(
  'on a full disk files are served, writes get 507, a key can be stopped, and the reserve makes room',
  async () => {
    const disk = new SmallDisk(newFolder());
    onTestFinished(() => disk.remove());
    const env = { SVAA_DATA_DIR: path.join(disk.folder, 'data') };
    const service = await serving(env);
    await service.api.submit(sampleBundle());
    const [files, alfa] = [await downloadAll(service.api, 1), await service.api.withKey('recipient', supplier('ALFA'))];
    const { keys } = await read(service.api, '/v1/api-keys');
    disk.fill();
    await expectOnlyReads(service, files, 507, /disk/);
    await expectUnready(service.api, /disk is full/);

    const second = await serving({ ...env, SVAA_STOPPED_KEYS: keys[0].id });
    expect(await statusOf(new ApiClient(second.api.url, alfa.key).call('GET', '/v1/files'))).toBe(401);
    rmSync(path.join(env.SVAA_DATA_DIR, 'reserve'));
    expect(await statusOf(service.api.call('POST', '/v1/runs/1/purge'))).toBe(200);
    expect((await service.api.submit(sampleBundle({ runNumber: 2 }))).state).toBe('published');
  },
);

test.runIf(isRoot)(
  'a second container on the same data folder is refused, and the folder opens from there afterwards',
  async () => {
    const env = { ...SERVICE_DEFAULTS, SVAA_DATA_DIR: path.join(tempFolder(), 'data') };
    const inContainer = () => {
      const child = new Child(
        'unshare',
        [
          '--pid',
          '--ipc',
          '--net',
          '--fork',
          '--kill-child',
          '--mount-proc',
          'sh',
          '-c',
          'ip link set lo up && "$@"',
          'sh',
          process.execPath,
          SVAA,
          'worker',
        ],
        { ...env, PATH: `${process.env.PATH}:/usr/sbin` },
      );
      onTestFinished(async () => void (await child.stop('SIGKILL')));
      return child;
    };
    const first = await serving(env);
    await first.api.submit(sampleBundle());
    const refused = inContainer();
    expect([await refused.exited, refused.stderr]).toEqual([
      2,
      expect.stringContaining('in use from another container'),
    ]);
    await first.child.stop();
    const later = inContainer();
    await later.printed(/started/);
    await later.stop('SIGKILL');
    expect((await read((await serving(env)).api, '/v1/runs/1')).state).toBe('published');
  },
);

test('a transaction that falls silent is ended', async () => {
  const { url } = await forThisTest(startPostgres(newFolder()));
  const db = new Connections({ url, schema: 'public' }, connectionPool(url, {}));
  onTestFinished(() => db.pool.end());
  await expect(db.plainTransaction(() => sleep(SILENCE_MS + 2000))).rejects.toThrow(
    /terminat|connection error|not queryable/,
  );
});
