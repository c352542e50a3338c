import { setTimeout as sleep } from 'node:timers/promises';
import { auditVerification } from '../../src/resources/audit.js';
import type { FlowFile } from '../../src/resources/files.js';
import { type Run, runPage } from '../../src/resources/runs.js';
import { counted } from '../../src/support/wording.js';
import type { ApiClient } from '../harness/api-client.js';
import { type Random, seededRandom } from '../harness/random.js';
import { until } from '../harness/svaa-process.js';
import { archiveRun, auditArchive } from './archive-faults.js';
import { Deployment, type Shape } from './deployment.js';
import { type Fault, publishRun, requireThat, untilQuiet } from './fault-context.js';
import { FAULTS } from './faults.js';
import { FollowedInbox } from './inbox.js';
import { FIRST_RUN, type Reference } from './reference.js';
import { Ledger, Poller } from './traffic.js';

const MOST_RUNS_FOR_A_FAULT = 3;
const ALFA = { role: 'X', id: 'ALFA' } as const;

const ofAlfa = (files: readonly FlowFile[]): FlowFile[] => files.filter(({ recipient }) => recipient.id === ALFA.id);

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

/** The head that the last check gave must still be in the chain, so that a chain which has lost its end does not pass. */
async function requireWholeAuditChain(api: ApiClient, earlierHead: string | null): Promise<string | null> {
  const path = `/v1/audit/verification${earlierHead ? `?head=${earlierHead}` : ''}`;
  // A connection that a fault has left broken may fail the first try.
  const found = await until(
    'the audit chain to be verified',
    () => api.expect(auditVerification, 'GET', path).catch(() => undefined),
    60_000,
    250,
  );
  requireThat(found.ok, `the audit chain is whole, not ${JSON.stringify(found)}`);
  return found.head;
}

/** Holds what the pollers saw against what the service has in the end. It gives the published files. */
async function compareWithPollers(api: ApiClient, ledger: Ledger, everyone: Poller, alfa: Poller): Promise<FlowFile[]> {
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
    [alfa, ofAlfa(published)],
  ] as const) {
    const seen = [...poller.runOfFile].filter(
      ([id, runNumber]) => !ledger.purged.has(runNumber) && !ledger.lostFileIds.has(id),
    ).length;
    if (seen !== own.length) violations.push(`a poller saw ${seen} files, but has ${own.length}`);
    for (const { id, name, withdrawnAt } of own) {
      if (poller.seen.get(id) !== (withdrawnAt ? 2 : 1))
        violations.push(`${name} was listed ${counted(poller.seen.get(id) ?? 0, 'time')}`);
    }
  }
  return published;
}

export interface CampaignOptions {
  readonly seed: number;
  readonly faults: number;
  /** Only the faults whose names match it are injected. */
  readonly only?: RegExp;
}

export const faultsOf = (shape: Shape, { only }: CampaignOptions): [string, Fault][] =>
  Object.entries(FAULTS[shape]).filter(([name]) => only?.test(name) ?? true);

/** Throws at the first broken promise. Otherwise it gives a summary. */
export async function campaign(shape: Shape, reference: Reference, options: CampaignOptions): Promise<string> {
  const { seed, faults: faultCount } = options;
  const random = seededRandom(seed);
  const faults = inSeededOrder(faultsOf(shape, options), random);
  const deployment = await Deployment.launch(shape, shape === 'production' ? 's3' : 'folder');
  const { api } = deployment;
  const ledger = new Ledger(reference);
  const pollers: Poller[] = [];
  let followed: FollowedInbox | undefined;
  let slowestMs = 0;
  let auditHead: string | null = null;
  const requireNoViolations = (): void => {
    if (ledger.violations.length > 0) throw new Error(ledger.violations.slice(0, 10).join('\n'));
  };
  try {
    await deployment.ready();
    await api.load(reference.bundle(FIRST_RUN));
    // The manual has an operator archive one run by hand, so that the archive can be told from any other place.
    await archiveRun({ deployment, ledger }, await publishRun({ deployment, ledger }));
    const alfaFiles = ofAlfa(await api.filesOf(FIRST_RUN)).length;
    const [everyone, alfa] = [
      new Poller(api, ledger, 7, reference.filesInARun),
      new Poller(await api.withKey('recipient', ALFA), ledger, 2, alfaFiles),
    ];
    const inbox = new FollowedInbox(alfa.api, ledger);
    pollers.push(everyone, alfa);
    followed = inbox;
    const haveAllFetched = (files: readonly FlowFile[]): boolean =>
      files.every(({ id }) => everyone.fetched.has(id)) &&
      ofAlfa(files).every(({ id, name }) => alfa.fetched.has(id) && inbox.announced.has(name));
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
      console.log(`seed ${seed} ${shape} ${count}/${faultCount}: ${name}`);
      await inject({ deployment, ledger, random, stopSubmitting, haveAllFetched }).finally(stopSubmitting);
      const backAt = Date.now();
      await untilQuiet(api);
      slowestMs = Math.max(slowestMs, Date.now() - backAt);
      await deployment.ready();
      auditHead = await requireWholeAuditChain(api, auditHead);
      requireNoViolations();
    }
    await auditArchive({ deployment, ledger });
    await Promise.all(pollers.map((poller) => poller.finish()));
    const files = await compareWithPollers(api, ledger, everyone, alfa);
    await inbox.compareWith(ofAlfa(files));
    await requireWholeAuditChain(api, auditHead);
    requireNoViolations();
    return `${counted(faultCount, 'fault')}, ${counted(ledger.accepted.size, 'run')}, ${counted(files.length, 'file')}; the slowest recovery took ${(slowestMs / 1000).toFixed(1)} s`;
  } catch (error) {
    for (const [index, each] of deployment.processes.entries())
      console.error(`The log of ${shape} process ${index} ends:\n${each.stderr.slice(-2500)}`);
    throw error;
  } finally {
    await Promise.all([...pollers.map((poller) => poller.stop()), followed?.remove()]);
    await deployment.remove();
  }
}
