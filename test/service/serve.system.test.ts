import { chmodSync, existsSync, mkdirSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { postmasterOf } from '../../src/store/embedded/processes.js';
import { ApiClient } from '../../tools/harness/api-client.js';
import { embeddedUrl, query } from '../../tools/harness/scratch.js';
import { addressOf, SERVICE_DEFAULTS, until } from '../../tools/harness/svaa-process.js';
import { answer, background, read, statusOf, tempFolder } from '../helpers/service.js';

test('a service and a worker share one embedded database, show the key once, and stop cleanly', async () => {
  // Private, as a home folder is.
  const home = path.join(tempFolder(), 'home');
  mkdirSync(home);
  chmodSync(home, 0o700);
  const env = { SVAA_DATA_DIR: path.join(home, 'data'), PORT: '0', LOG_LEVEL: 'trace' };
  const [server, worker] = [background(['serve', '--no-worker'], env), background(['worker'], env)];
  const url = await addressOf(server);
  const [, key] = await server.printed(/Admin key.*: (\S+)\n/);
  const api = new ApiClient(url, key);
  expect((await api.load(sampleBundle())).state).toBe('published');
  await expect(query(embeddedUrl(env.SVAA_DATA_DIR).replace(/:\w+@/, ':guess@'), 'SELECT')).rejects.toMatchObject({
    code: '28P01',
  });

  const { next } = await read(api, '/v1/files');
  const poll = answer(
    api.call('GET', `/v1/files?after=${next}&wait=60`, undefined, { 'x-request-id': 'the-last-poll' }),
  );
  await sleep(500);
  expect([await server.stop(), (await poll).body]).toEqual([0, { files: [], next }]);
  expect([server.stderr.includes('the-last-poll'), server.stderr.includes(key)]).toEqual([true, false]);
  const cluster = path.join(env.SVAA_DATA_DIR, 'postgres');
  expect(postmasterOf(cluster).status).toBe('ready');
  expect([await worker.stop(), existsSync(path.join(cluster, 'postmaster.pid'))]).toEqual([0, false]);

  const again = background(['serve'], env);
  expect((await read(new ApiClient(await addressOf(again), key), '/v1/files')).files).toHaveLength(15);
  expect(again.stdout).not.toContain('Admin key');
});

test('it reuses a Postgres that a killed service left, and restarts one that is killed', async () => {
  const env = { ...SERVICE_DEFAULTS, SVAA_DATA_DIR: tempFolder() };
  const postgres = () => postmasterOf(path.join(env.SVAA_DATA_DIR, 'postgres'));
  const first = background(['serve'], env);
  await addressOf(first);
  const { pid } = postgres();
  await first.stop('SIGKILL');
  const api = new ApiClient(await addressOf(background(['serve'], env)));
  expect(postgres().pid).toBe(pid);
  process.kill(pid, 'SIGKILL');
  await until(
    'a new server',
    async () => postgres()?.pid !== pid && (await statusOf(api.call('GET', '/health/ready'))) === 200,
  );
  expect((await api.load(sampleBundle())).state).toBe('published');
});
