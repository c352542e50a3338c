import { Agent, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { byId } from '../../src/support/collections.js';
import { withCommas } from '../../src/support/wording.js';
import type { ApiClient } from '../harness/api-client.js';
import { seededRandom } from '../harness/random.js';
import { millisecondsOf, percentile, report } from './measures.js';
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

/** Lists one run's files again under earlier run numbers and positions. Only the list is real: they have no content. */
async function listMoreFiles(service: BenchService, runNumber: number, copies: number): Promise<void> {
  await service.sql(`
    INSERT INTO runs SELECT (jsonb_populate_record(r, jsonb_build_object('run_number', n, 'fingerprint', n))).*
    FROM runs r, generate_series(1, ${copies}) n WHERE run_number = ${runNumber};
    INSERT INTO files SELECT row_number() OVER w, n, job_id, flow, recipient_role, recipient_id, event_id, version, 'n' || n || name,
      supersedes, header, section_digests, trailer, bytes, records, sha256, row_number() OVER w, published_at
    FROM files, generate_series(1, ${copies}) n WHERE run_number = ${runNumber} WINDOW w AS (ORDER BY n, published_position)`);
  // As autovacuum and the checkpointer would have done over three months.
  await service.sql('VACUUM ANALYZE');
  await service.sql('CHECKPOINT');
}

export function feedUnderLoad(bundle: string): Promise<void> {
  return BenchService.use(bundle, async (service) => {
    const { runNumber } = await service.timeRun(bundle);
    const files = await service.api.filesOf(runNumber);
    const suppliers = [...byId(files.map((file) => file.recipient).filter(({ role }) => role === 'X')).values()];
    const clients: ApiClient[] = [];
    for (let i = 0; i < POLLERS; i++)
      clients.push(await service.api.withKey('recipient', suppliers[i % suppliers.length]));
    const threeRuns = async (): Promise<void> => {
      for (let i = 0; i < 3; i++) await service.timeRun(bundle);
    };
    report("The feed's 95th percentile while runs go in", await feedDuring(clients[0] ?? service.api, threeRuns));

    const copies = Math.ceil(FILES_LISTED / files.length);
    await listMoreFiles(service, runNumber, copies);
    const random = seededRandom(1);
    const times: number[] = [];
    const start = Date.now();
    // Each starts somewhere in the history, and reads full pages of 100 until it has caught up.
    await Promise.all(
      clients.map(async (client) => {
        const poll = pollerOf(client);
        let after = String(random(FILES_LISTED));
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
