import { setTimeout as sleep } from 'node:timers/promises';
import { isUnderWay } from '../../src/domain/run-states.js';
import type { FlowFile } from '../../src/resources/files.js';
import { type Run, runPage } from '../../src/resources/runs.js';
import { counted } from '../../src/support/wording.js';
import type { ApiClient } from '../harness/api-client.js';
import { type Random, seededRandom } from '../harness/random.js';
import { until } from '../harness/svaa-process.js';
import { auditArchive } from './archive-faults.js';
import { Deployment, type Shape } from './deployment.js';
import { FAULTS } from './faults.js';
import { FIRST_RUN, type Reference } from './reference.js';
import { Ledger, Poller } from './traffic.js';

const RECOVERY_MS = 60_000;
const MOST_RUNS_FOR_A_FAULT = 3;
const ALFA = { role: 'X', id: 'ALFA' } as const;

/** Every kind comes once, in a seeded order, before any comes again. */
function* inSeededOrder<Item>(items: readonly Item[], random: Random): Generator<Item, never> {
  for (;;) for (const left = [...items]; left.length > 0; ) yield* left.splice(random(left.length), 1);
}

async function* allRuns(api: ApiClient): AsyncGenerator<Run> {
  for (
    let page = await api.expect(runPage, 'GET', '/v1/runs');
    ;
    page = await api.expect(runPage, 'GET', `/v1/runs?before=${page.next}`)
  ) {
    yield* page.runs;
    if (page.next === null) return;
  }
}

async function isQuiet(api: ApiClient): Promise<boolean> {
  const page = await api.expect(runPage, 'GET', '/v1/runs?limit=20').catch(() => undefined);
  return page?.runs.every((run) => !isUnderWay(run.state) && run.reissue?.state !== 'generating') ?? false;
}

/** Holds what the pollers saw against what the service has in the end. Gives the number of files. */
async function settleUp(api: ApiClient, ledger: Ledger, everyone: Poller, alfa: Poller): Promise<number> {
  const { violations, accepted, handled } = ledger;
  const published: FlowFile[] = [];
  const stored = new Set<number>();
  for await (const { runNumber, state, verdict, error, reissue } of allRuns(api)) {
    stored.add(runNumber);
    if (runNumber !== FIRST_RUN && verdict !== 'suspect') violations.push(`run ${runNumber} is ${verdict}`);
    const usual = ledger.toBeHeld.has(runNumber) ? 'held' : 'published';
    if (!(handled.has(runNumber) ? ['published', 'held', 'withdrawn'] : [usual]).includes(state))
      violations.push(`run ${runNumber} is ${state}: ${error}`);
    if (reissue?.error && state !== 'withdrawn')
      violations.push(`a reissue of run ${runNumber} failed: ${reissue.error}`);
    published.push(...(await api.filesOf(runNumber)).filter((file) => file.publishedAt));
  }
  for (const runNumber of accepted)
    if (!stored.has(runNumber) && !handled.has(runNumber)) violations.push(`run ${runNumber} got 202 and was lost`);
  if (new Set(published.map(({ name }) => name)).size < published.length) violations.push('a file was made twice');
  for (const [poller, own] of [
    [everyone, published],
    [alfa, published.filter(({ name }) => name.includes('_X_ALFA_'))],
  ] as const) {
    const seen = [...poller.runOfFile.values()].filter((runNumber) => !ledger.purged.has(runNumber)).length;
    if (seen !== own.length) violations.push(`a poller saw ${seen} files, but has ${own.length}`);
    for (const { id, name, withdrawnAt } of own) {
      if (poller.seen.get(id) !== (withdrawnAt ? 2 : 1))
        violations.push(`${name} was listed ${counted(poller.seen.get(id) ?? 0, 'time')}`);
    }
  }
  return published.length;
}

/** Throws at the first broken promise. Otherwise it gives a summary. */
export async function campaign(shape: Shape, reference: Reference, seed: number, faultCount: number): Promise<string> {
  const random = seededRandom(seed);
  const faults = inSeededOrder(Object.entries(FAULTS[shape]), random);
  const deployment = await Deployment.launch(shape);
  const { api } = deployment;
  const ledger = new Ledger(reference);
  const pollers: Poller[] = [];
  let slowestMs = 0;
  const requireNoViolations = (): void => {
    if (ledger.violations.length > 0) throw new Error(ledger.violations.slice(0, 10).join('\n'));
  };
  try {
    await deployment.ready();
    await api.load(reference.bundle(FIRST_RUN));
    const alfaFiles = (await api.filesOf(FIRST_RUN)).filter(({ recipient }) => recipient.id === ALFA.id).length;
    const [everyone, alfa] = [
      new Poller(api, ledger, 7, reference.filesInARun),
      new Poller(await api.withKey('recipient', ALFA), ledger, 2, alfaFiles),
    ];
    pollers.push(everyone, alfa);
    for (let count = 1; count <= faultCount; count++) {
      const [name, inject] = faults.next().value;
      let runsLeft = MOST_RUNS_FOR_A_FAULT;
      const submitting = (async () => {
        while (runsLeft-- > 0) await ledger.submit(api);
      })();
      const stopSubmitting = (): Promise<void> => {
        runsLeft = 0;
        return submitting;
      };
      await sleep(random(800));
      console.log(`${shape} ${count}/${faultCount}: ${name}`);
      await inject({ deployment, ledger, random, stopSubmitting }).finally(stopSubmitting);
      const backAt = Date.now();
      await until('every run to be published', () => isQuiet(api), RECOVERY_MS, 200);
      slowestMs = Math.max(slowestMs, Date.now() - backAt);
      await deployment.ready();
      requireNoViolations();
    }
    await auditArchive(deployment, ledger);
    await Promise.all(pollers.map((poller) => poller.finish()));
    const files = await settleUp(api, ledger, everyone, alfa);
    requireNoViolations();
    return `${counted(faultCount, 'fault')}, ${counted(ledger.accepted.size, 'run')}, ${counted(files, 'file')}; the slowest recovery took ${(slowestMs / 1000).toFixed(1)} s`;
  } catch (error) {
    for (const [index, each] of deployment.processes.entries())
      console.error(`The log of ${shape} process ${index} ends:\n${each.stderr.slice(-2500)}`);
    throw error;
  } finally {
    await Promise.all(pollers.map((poller) => poller.stop()));
    await deployment.remove();
  }
}
