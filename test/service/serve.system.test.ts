import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { freePort } from '../../src/store/embedded/cluster.js';
import { postmasterOf } from '../../src/store/embedded/processes.js';
import { ApiClient } from '../../tools/harness/api-client.js';
import { embeddedUrl, query } from '../../tools/harness/scratch.js';
import { addressOf, SERVICE_DEFAULTS, until } from '../../tools/harness/svaa-process.js';
import { expectRefusal, forThisTest } from '../helpers/servers.js';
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

test('the embedded Postgres listens on the port that is set, and never moves to another', async () => {
  const port = await freePort();
  const env = { ...SERVICE_DEFAULTS, SVAA_DATA_DIR: tempFolder(), SVAA_DB_PORT: String(port) };
  const [server, worker] = [background(['serve'], env), background(['worker'], env)];
  await Promise.all([addressOf(server), worker.printed(/started/)]);
  expect(await query(embeddedUrl(env.SVAA_DATA_DIR), 'SHOW port')).toEqual([{ port: env.SVAA_DB_PORT }]);
  await expectRefusal(
    { ...env, SVAA_DB_PORT: String(await freePort()) },
    new RegExp(`^SVAA_DB_PORT: .*on port ${port}`),
  );
  expect([await server.stop(), await worker.stop()]).toEqual([0, 0]);

  await once(await forThisTest(createServer().listen(port, '127.0.0.1')), 'listening');
  await expectRefusal(env, /^SVAA_DB_PORT: port \d+ is in use/);
});

test('a Node that cannot require an ES module, as 22.11 cannot, is told which to use', () =>
  expectRefusal({ NODE_OPTIONS: '--no-experimental-require-module', SVAA_DATA_DIR: tempFolder() }, /Use Node 24/));

test('package.json allows the versions of Node that Prisma does, which all can require an ES module', () => {
  const nodeRangeOf = (folder) => JSON.parse(readFileSync(path.join(folder, 'package.json'), 'utf8')).engines.node;
  expect(nodeRangeOf('.')).toBe(nodeRangeOf('node_modules/@prisma/client'));
});
