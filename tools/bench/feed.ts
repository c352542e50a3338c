import { setMaxListeners } from 'node:events';
import { Agent, get } from 'node:http';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { pull } from '../../src/index.js';
import { byId, groupBy } from '../../src/support/collections.js';
import { withCommas } from '../../src/support/wording.js';
import { type ApiClient, succeeded } from '../harness/api-client.js';
import { seededRandom } from '../harness/random.js';
import { until } from '../harness/svaa-process.js';
import { copyRun, LISTED, settle } from './copies.js';
import type { Setup } from './headline.js';
import { median, millisecondsOf, percentile, report, seconds } from './measures.js';
import { BenchService } from './service.js';

const FILES_LISTED = 450_000;
const POLLERS = 200;
const POLL_EVERY_MS = 1000;
const POLL_FOR_MS = 20_000;

/** A light client, since it shares the cores with the service. */
function pollerOf({ url, key }: ApiClient): (after: string) => Promise<string> {
  const options = { agent: new Agent({ keepAlive: true }), headers: { authorization: `Bearer ${key}` } };
  return (after) =>
    new Promise((resolve, reject) => {
      get(`${url}/v1/files?after=${after}`, options, async (response) => {
        const next = /"next":"(\d+)"\}$/.exec((await text(response)).slice(-40))?.[1];
        if (next) resolve(next);
        else reject(new Error(`The feed answered ${response.statusCode}`));
      }).on('error', reject);
    });
}

const describe = (times: readonly number[]): string =>
  `${percentile(times, 95).toFixed(0)} ms   (${withCommas(times.length)} requests, the slowest ${percentile(times, 100).toFixed(0)} ms)`;

/** The 95th percentile for a supplier that reads its first page twenty times a second while the work goes on. */
export async function feedDuring(supplier: ApiClient, work: () => Promise<unknown>): Promise<string> {
  const poll = pollerOf(supplier);
  const times: number[] = [];
  let isBusy = true;
  const working = work().finally(() => {
    isBusy = false;
  });
  while (isBusy) {
    times.push(await millisecondsOf(() => poll('')));
    await sleep(50);
  }
  await working;
  return describe(times);
}

/** From a run's publication until suppliers that all follow the feed, as `pull` does, have their files on disk. */
export function followerDelay({ bundle, scratch }: Setup): Promise<void> {
  return BenchService.use(bundle, async (service) => {
    const files = await service.api.filesOf((await service.timeRun(bundle)).runNumber);
    await succeeded(service.api.call('POST', `/v1/runs/${files[0]?.runNumber}/purge`));
    const stop = new AbortController();
    setMaxListeners(0, stop.signal);
    const [following, doneAt]: [Promise<unknown>[], number[]] = [[], []];
    const bySupplier = groupBy(
      files.filter(({ recipient }) => recipient.role === 'X'),
      ({ recipient }) => recipient.id,
    );
    for (const [id, own] of bySupplier) {
      const { url, key } = await service.api.withKey('recipient', { role: 'X', id });
      let left = own.length;
      const onFile = (): void => void (--left === 0 && doneAt.push(performance.now()));
      following.push(
        pull({ url, key, out: path.join(scratch, 'inboxes', id), follow: true, signal: stop.signal, onFile }),
      );
    }
    await service.timeRun(bundle);
    const publishedAt = performance.now();
    await until('the followers', () => doneAt.length === bySupplier.size, 300_000).finally(() => stop.abort());
    await Promise.allSettled(following);
    const delays = doneAt.map((at) => at - publishedAt);
    report(
      `From publication until ${bySupplier.size} followers have their files`,
      `${seconds(percentile(delays, 100))}   (half of them in ${seconds(median(delays))})`,
    );
  });
}

export function feedUnderLoad(bundle: string): Promise<void> {
  return BenchService.use(bundle, async (service) => {
    const { runNumber } = await service.timeRun(bundle);
    const files = await service.api.filesOf(runNumber);
    const suppliers = [...byId(files.map((file) => file.recipient).filter(({ role }) => role === 'X')).values()];
    const clients: ApiClient[] = [];
    for (let i = 0; i < POLLERS; i++)
      clients.push(await service.api.withKey('recipient', suppliers[i % suppliers.length]));
    report(
      "The feed's 95th percentile while a run goes in",
      await feedDuring(clients[0] ?? service.api, () => service.timeRun(bundle)),
    );

    const copies = Math.ceil(FILES_LISTED / files.length);
    await copyRun(
      service,
      { of: runNumber, from: 1, to: copies, date: `'2023-01-01'::date + n`, code: `'SF'` },
      LISTED,
    );
    await settle(service);
    const random = seededRandom(1);
    const times: number[] = [];
    const start = Date.now();
    // Each starts somewhere in the history, and reads full pages of 100 until it has caught up.
    await Promise.all(
      clients.map(async (client) => {
        const poll = pollerOf(client);
        let after = String(random(copies * 1000));
        for (let due = start + random(POLL_EVERY_MS); due < start + POLL_FOR_MS; due += POLL_EVERY_MS) {
          await sleep(Math.max(0, due - Date.now()));
          const began = performance.now();
          after = await poll(after);
          times.push(performance.now() - began);
        }
      }),
    );
    report(`The same with ${withCommas(copies * files.length)} files and ${POLLERS} pollers`, describe(times));
  });
}
