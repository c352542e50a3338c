import { execFileSync } from 'node:child_process';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { freePort } from '../../src/store/embedded/cluster.js';
import { ApiClient } from '../../tools/harness/api-client.js';
import { Relay } from '../../tools/harness/relay.js';
import { startRedis } from '../../tools/harness/servers.js';
import { addressOf, SERVICE_DEFAULTS, until } from '../../tools/harness/svaa-process.js';
import { certificateIn, expectRefusal, expectRightFiles, forThisTest } from '../helpers/servers.js';
import { answer, background, freshDatabase, ownService, tempFolder } from '../helpers/service.js';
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

/** Starts a cluster of one node, which announces itself by its address. */
async function startCluster(...flags) {
  const clustering = `--cluster-enabled yes --cluster-port ${await freePort()} --cluster-announce-ip 127.0.0.1`;
  const cluster = await startRedis(...clustering.split(' '), '--dir', tempFolder(), ...flags);
  onTestFinished(() => cluster.stop('SIGKILL'));
  const ask = (...args) => String(execFileSync('redis-cli', ['-u', cluster.url, 'cluster', ...args]));
  ask('addslotsrange', '0', '16383');
  await until('the cluster', () => ask('info').includes('cluster_state:ok'), 20_000, 200);
  return cluster;
}

test('Redis in cluster mode works', async () => {
  await expectRightFiles((await ownService({ REDIS_URL: (await startCluster()).url })).api);
});

test('a cluster with TLS works by the name in its certificate, and is refused if that cannot be verified', async () => {
  const [{ certificate, key }, port] = [certificateIn(tempFolder(), 'DNS:localhost'), await freePort()];
  await startCluster(
    ...`--tls-port ${port} --tls-cluster yes --tls-auth-clients no`.split(' '),
    ...['--tls-cert-file', certificate, '--tls-key-file', key, '--tls-ca-cert-file', certificate],
  );
  const env = { ...SERVICE_DEFAULTS, DATABASE_URL: await freshDatabase(), REDIS_URL: `rediss://localhost:${port}` };
  const trusting = { ...env, NODE_EXTRA_CA_CERTS: certificate };
  await expectRefusal(env, /^REDIS_URL: self-signed certificate.*NODE_EXTRA_CA_CERTS/);
  await expectRefusal({ ...trusting, REDIS_URL: `rediss://127.0.0.1:${port}` }, /^REDIS_URL: .*does not match/);
  await expectRightFiles(new ApiClient(await addressOf(background(['serve'], trusting))));
});
