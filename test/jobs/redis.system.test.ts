import { execFileSync } from 'node:child_process';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { freePort } from '../../src/store/embedded/cluster.js';
import { Relay } from '../../tools/harness/relay.js';
import { startRedis } from '../../tools/harness/servers.js';
import { until } from '../../tools/harness/svaa-process.js';
import { expectRightFiles, forThisTest } from '../helpers/servers.js';
import { answer, ownService, tempFolder } from '../helpers/service.js';
import { expectEachFileOnce } from '../helpers/two-workers.js';

let redis;

beforeAll(async () => {
  redis = await startRedis();
});
afterAll(() => redis.stop());

test('with two workers publishing 24 runs at once on Redis, a poller sees each file exactly once', () =>
  expectEachFileOnce({ REDIS_URL: redis.url }));

test('two installations share one Redis, and neither keeps a queue in Postgres', async () => {
  const services = [await ownService({ REDIS_URL: redis.url }), await ownService({ REDIS_URL: redis.url })];
  const runs = await Promise.all(services.map(({ api }) => api.load(sampleBundle())));
  expect(runs.map(({ state }) => state)).toEqual(['published', 'published']);
  expect(await services[0].sql(`SELECT FROM pg_namespace WHERE nspname = 'bullmq'`)).toEqual([]);
});

test('after its connection to Redis goes silent, an idle API becomes ready again by itself', async () => {
  const relay = await forThisTest(Relay.to(redis.url));
  const { api } = await ownService({ REDIS_URL: relay.url }, false);
  const readiness = () => answer(api.call('GET', '/health/ready'));
  await until('readiness', async () => (await readiness()).status === 200);
  relay.silence();
  expect(await readiness()).toMatchObject({ status: 503, body: { detail: expect.stringContaining('Redis') } });
  await until('readiness', async () => (await readiness()).status === 200, 60_000, 500);
});

test('Redis in cluster mode works', async () => {
  const flags = [
    '--cluster-enabled',
    'yes',
    '--cluster-port',
    String(await freePort()),
    '--cluster-announce-ip',
    '127.0.0.1',
    '--dir',
    tempFolder(),
  ];
  const cluster = await startRedis(...flags);
  onTestFinished(() => cluster.stop('SIGKILL'));
  const ask = (...args) => String(execFileSync('redis-cli', ['-u', cluster.url, 'cluster', ...args]));
  ask('addslotsrange', '0', '16383');
  await until('the cluster', () => ask('info').includes('cluster_state:ok'), 20_000, 200);
  await expectRightFiles((await ownService({ REDIS_URL: cluster.url })).api);
});
