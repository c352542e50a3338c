import { type ApiClient, succeeded } from '../harness/api-client.js';
import { addressOf, SERVICE_DEFAULTS, svaa } from '../harness/svaa-process.js';
import { type Copies, copyRun, LISTED, SUMMARISED, settle } from './copies.js';
import type { Setup } from './headline.js';
import { medianMs, report } from './measures.js';
import { BenchService } from './service.js';

const [RUNS, RUNS_IN_A_MONTH, CODES] = [7500, 186, 6];
const ROUNDS = 9;

/** The runs are numbered in order, six to a date, and the last are of the day before the bundle's. */
const copies = (of: number, from: number, to: number): Copies => ({
  of,
  from,
  to,
  date: `t.settlement_date - 1 - (${RUNS} - n) / ${CODES}`,
  code: `(ARRAY['RF', 'R3', 'R2', 'R1', 'SF', 'II'])[1 + (${RUNS} - n) % ${CODES}]`,
});

interface Readers {
  readonly supplier: ApiClient;
  /** Its key has seven ids. */
  readonly agent: ApiClient;
}

async function timesOf(
  service: BenchService,
  { supplier, agent }: Readers,
  bundle: string,
): Promise<Record<string, number>> {
  await settle(service);
  const ask = (api: ApiClient, route: string): Promise<number> =>
    medianMs(ROUNDS, async () => (await succeeded(api.call('GET', route))).arrayBuffer());
  const times = {
    'The feed': await ask(supplier, `/v1/files?after=${(RUNS - 100) * 1000}`),
    'The feed of seven ids': await ask(agent, `/v1/files?after=${(RUNS - 100) * 1000}`),
    'The list of runs': await ask(service.api, '/v1/runs'),
    'The list of deliveries': await ask(supplier, '/v1/deliveries'),
    'The calendar': await ask(service.api, '/v1/calendar'),
    'The metrics': await ask(service.api, '/metrics'),
    'Start-up': await medianMs(3, async () => {
      const second = svaa(['serve'], { ...SERVICE_DEFAULTS, SVAA_DATA_DIR: service.folder });
      await addressOf(second).finally(() => second.stop());
    }),
  };
  await service.timeRun(bundle);
  return { ...times, Screening: service.processes[0]?.logged('run screened').at(-1)?.screenMs ?? Number.NaN };
}

export function fortyMonths({ bundle }: Setup): Promise<void> {
  return BenchService.use(bundle, async (service) => {
    const { runNumber } = await service.timeRun(bundle);
    const suppliers = (await service.api.filesOf(runNumber)).filter(({ flow }) => flow === 'D0400');
    const sevenIds = suppliers.slice(0, 7).map(({ recipient }) => recipient);
    const readers = {
      supplier: await service.largestSupplier(runNumber),
      agent: await service.api.withKey('recipient', sevenIds),
    };
    // One recipient in ten never collects.
    const acknowledged = { acknowledged_at: `CASE WHEN abs(hashtext(recipient_id)) % 10 > 0 THEN published_at END` };
    await copyRun(service, copies(runNumber, RUNS - RUNS_IN_A_MONTH + 1, RUNS), LISTED, acknowledged);
    await copyRun(service, copies(runNumber, RUNS - 2 * CODES + 1, RUNS), SUMMARISED);
    const month = await timesOf(service, readers, bundle);
    await copyRun(service, copies(runNumber, 1, RUNS - RUNS_IN_A_MONTH), LISTED, acknowledged);
    for (const [name, ms] of Object.entries(await timesOf(service, readers, bundle)))
      report(
        `${name}, with 40 months over one`,
        `${(ms / (month[name] ?? 0)).toFixed(1)}   (${ms.toFixed(0)} ms against ${month[name]?.toFixed(0)} ms)`,
      );
  });
}
