import { get } from 'node:http';
import { finished } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { present, sortedBy } from '../../src/support/collections.js';
import type { ApiClient } from '../harness/api-client.js';
import { feedDuring } from './feed.js';
import type { Setup } from './headline.js';
import { medianMs, megabytes, millisecondsOf, peakDuring, report, seconds } from './measures.js';
import { BenchService } from './service.js';

const CONVERSIONS = 64;
const PARTIES = 8;
const RETRY_MS = 500;

/** Reads a reply and drops it. */
function statusOf({ url, key }: ApiClient, path: string): Promise<number | undefined> {
  return new Promise((resolve, reject) => {
    get(url + path, { agent: false, headers: { authorization: `Bearer ${key}` } }, (response) =>
      finished(response.resume()).then(() => resolve(response.statusCode), reject),
    ).on('error', reject);
  });
}

async function convert(client: ApiClient, path: string): Promise<void> {
  for (let status = await statusOf(client, path); status !== 200; status = await statusOf(client, path)) {
    if (status !== 429) throw new Error(`A conversion answered ${status}`);
    await sleep(RETRY_MS);
  }
}

/** The largest D0400 as CSV: alone, and 64 at once. Staff keys ask, since only they can fill every place of the gate. */
export function conversionsUnderLoad({ bundle, rounds }: Setup): Promise<void> {
  return BenchService.use(bundle, async (service) => {
    const { api } = service;
    const files = await api.filesOf((await service.timeRun(bundle)).runNumber);
    const bySize = sortedBy(
      files.filter(({ flow }) => flow === 'D0400'),
      (file) => -file.bytes,
    );
    const largest = present(bySize[0], 'a D0400');
    const path = `/v1/files/${largest.id}/content?format=csv`;
    const firstMs = await millisecondsOf(() => convert(api, path));
    report(
      `The largest D0400 (${megabytes(largest.bytes)}) as CSV, alone`,
      `${seconds(await medianMs(rounds, () => convert(api, path)))}   (the first, which starts a thread, ${seconds(firstMs)})`,
    );

    const parties = await Promise.all(Array.from({ length: PARTIES }, () => api.withKey('admin')));
    const poller = await api.withKey('recipient', bySize.at(-1)?.recipient);
    const askers = Array.from({ length: CONVERSIONS }, (_, i) => parties[i % PARTIES] ?? api);
    const beforeMib = service.residentMib;
    const { peak, result: polls } = await peakDuring(
      () => service.residentMib,
      () => feedDuring(poller, () => Promise.all(askers.map((client) => convert(client, path)))),
    );
    report(`Another party's poll, 95th percentile, beside ${CONVERSIONS} of them`, polls);
    report("The service's memory meanwhile", `${peak} MiB   (${beforeMib} MiB before)`);
  });
}
