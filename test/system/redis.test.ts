import { afterAll, beforeAll, expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { startRedis } from '../../tools/harness/debian-servers.js';
import { ownService } from '../support/service.js';
import { expectEachFileOnce } from '../support/two-workers.js';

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
