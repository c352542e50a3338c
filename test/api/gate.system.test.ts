import { once } from 'node:events';
import { connect } from 'node:net';
import { afterEach, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { ApiClient } from '../../tools/harness/api-client.js';
import { until } from '../../tools/harness/svaa-process.js';
import { scenario } from '../helpers/bundles.js';
import { answer, distributor, read, sharedService, statusOf, supplier } from '../helpers/service.js';

const service = sharedService({ SVAA_RATE_LIMIT: '1000000' });
const DAY = '/v1/runs/2/volumes';
const keys = {};
let d0400;

beforeAll(async () => {
  await service.api.load(scenario('demand-control'));
  for (const id of ['ALFA', 'BRVO', 'DUAL', 'IDLE']) keys[id] = await service.api.withKey('recipient', supplier(id));
  [d0400] = (await read(keys.ALFA, '/v1/files?flow=D0400')).files;
});

afterEach(() => void vi.useRealTimers());

const statusFor = (api, path = DAY) => statusOf(api.call('GET', path));

/** Sends the requests down one connection, and reads none of the replies. */
async function pipelined({ url, key }, paths) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  await once(socket.pause(), 'connect');
  socket.write(
    paths.map((path) => `GET ${path} HTTP/1.1\r\nHost: svaa\r\nAuthorization: Bearer ${key}\r\n\r\n`).join(''),
  );
  return socket;
}

/**
 * The heavy replies wait behind those of `ahead`, and so keep their places. The test's own request may have had a place
 * at the wrong moment, so this goes on until all are held. It gives a function that drops the connections.
 */
async function fillShare(api, path = DAY, ahead = ['/v1/files?run=999&wait=60']) {
  const sockets = [];
  await until('a full share', async () => {
    sockets.push(await pipelined(api, [...ahead, ...Array(8).fill(path)]));
    return (await statusFor(api)) === 429;
  });
  return () => sockets.map((socket) => socket.destroy());
}

const untilShareIsFree = (api) =>
  until('a whole share', async () => {
    const statuses = await Promise.all(Array.from({ length: 8 }, () => statusFor(api)));
    return statuses.every((status) => status === 200);
  });

test("a party's share covers all its keys and every heavy route, and leaves light routes and other parties alone", async () => {
  const sameParty = await service.api.withKey('recipient', supplier('ALFA'));
  const drop = await fillShare(keys.ALFA);
  for (const path of [
    ...['csv', 'json', 'zhv'].map((format) => `/v1/files/${d0400.id}/content?format=${format}`),
    '/v1/runs/2/files.zip',
    '/v1/runs/2/explain?bmUnit=2__AALFA000&ccc=108&period=1',
    '/v1/runs/2/compare/2',
    '/v1/runs/2/reports/REP-003',
    '/v1/runs/2/volumes/1',
    '/v1/volumes?from=2019-08-09&to=2019-08-09',
  ]) {
    const { status, body, headers } = await answer(sameParty.call('GET', path));
    expect([path, status, body.code, headers.get('retry-after')]).toEqual([path, 429, 'busy', '2']);
  }
  expect(await statusFor(sameParty, `/v1/files/${d0400.id}/content`)).toBe(200);
  expect(await statusFor(keys.BRVO)).toBe(200);
  drop();
  await untilShareIsFree(keys.ALFA);
});

test('when busy parties have all that they may, a party with nothing in hand gets in, and after that only staff', async () => {
  const drops = [];
  for (const id of ['ALFA', 'BRVO', 'DUAL']) drops.push(await fillShare(keys[id]));
  expect(await statusFor(keys.IDLE)).toBe(200);
  for (let i = 0; i < 8; i++)
    drops.push(await fillShare(await service.api.withKey('recipient', distributor(`DNO${i}`))));
  expect(await read(keys.IDLE, DAY)).toMatchObject({ status: 429, detail: expect.stringContaining('limit of 32') });
  expect(await statusFor(service.api, `${DAY}?supplier=ALFA`)).toBe(200);
  for (const drop of drops) drop();
  await untilShareIsFree(keys.ALFA);
});

test('pipelined conversions and streams give back their places, and their thread, when the connection drops', async () => {
  const csv = `/v1/files/${d0400.id}/content?format=csv`;
  const alone = await read(keys.ALFA, csv);
  for (const path of [csv, '/v1/volumes?from=2019-08-09&to=2019-08-09', '/v1/runs/2/files.zip']) {
    (await fillShare(keys.ALFA, path))();
    await untilShareIsFree(keys.ALFA);
  }
  expect(await read(keys.ALFA, csv)).toBe(alone);
});

test('a reader that has stopped reading is cut off after a minute, and its places are free again', async () => {
  // This run's report is larger than a connection's buffers, which may hold several megabytes.
  await service.api.load(sampleBundle({ runNumber: 3, unitCount: 600 }));
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  await fillShare(keys.ALFA, DAY, ['/v1/runs/3/reports/REP-003']);
  vi.advanceTimersByTime(50_000);
  expect(await statusFor(keys.ALFA)).toBe(429);
  await until('the reader to be cut off', async () => {
    vi.advanceTimersByTime(20_000);
    return (await statusFor(keys.ALFA)) === 200;
  });
});

test('callers of /health/ready share one write', async () => {
  await service.sql(`
    CREATE SEQUENCE writes;
    CREATE FUNCTION count_write() RETURNS event_trigger LANGUAGE plpgsql
      AS 'BEGIN PERFORM nextval(''writes''), pg_sleep(0.1); END';
    CREATE EVENT TRIGGER count_write ON ddl_command_start WHEN TAG IN ('CREATE TABLE AS') EXECUTE FUNCTION count_write()`);
  await Promise.all(Array.from({ length: 20 }, () => statusFor(service.api, '/health/ready')));
  expect(await statusFor(service.api, '/health/ready')).toBe(200);
  expect(await service.sql('SELECT last_value::int, is_called FROM writes')).toEqual([
    { last_value: 1, is_called: true },
  ]);
});

test('a key with several ids uses the share of each', async () => {
  const recipients = [supplier('BRVO'), supplier('DUAL')];
  const { body } = await answer(
    service.api.call('POST', '/v1/api-keys', { kind: 'recipient', name: 'agent', recipients }),
  );
  const drop = await fillShare(new ApiClient(service.api.url, body.key));
  expect([await statusFor(keys.BRVO), await statusFor(keys.DUAL), await statusFor(keys.IDLE)]).toEqual([429, 429, 200]);
  drop();
});
