import { isUnderWay } from '../../src/domain/run-states.js';
import type { FlowFile } from '../../src/resources/files.js';
import { runPage } from '../../src/resources/runs.js';
import type { ApiClient } from '../harness/api-client.js';
import type { Random } from '../harness/random.js';
import { query } from '../harness/scratch.js';
import { until } from '../harness/svaa-process.js';
import type { Deployment } from './deployment.js';
import { FIRST_RUN } from './reference.js';
import type { Ledger } from './traffic.js';

const RECOVERY_MS = 60_000;

export interface FaultContext {
  readonly deployment: Deployment;
  readonly ledger: Ledger;
  readonly random: Random;
  /** Runs go in until this is called. A new run queues all unfinished work, which would hide a failure to recover. */
  stopSubmitting(): Promise<void>;
  /** Whether each poller has fetched those of these files that it may see. */
  haveAllFetched(files: readonly FlowFile[]): boolean;
}

/** Injects a fault, and returns once the parts that it took away are back or starting. */
export type Fault = (context: FaultContext) => Promise<unknown>;

export function requireThat(isKept: boolean, promise: string): void {
  if (!isKept) throw new Error(`Broken promise: ${promise}`);
}

export const anyWorker = ({ deployment, random }: FaultContext): number => deployment.workers[random(2)] ?? 1;

export const untilNotReady = (deployment: Deployment): Promise<unknown> =>
  until('a 503 from /health/ready', async () => (await deployment.readiness()) === 503, 10_000, 100);

export const untilRunsFinish = (deployment: Deployment, what: string): Promise<unknown> =>
  until(
    what,
    async () =>
      (await query(deployment.databaseUrl, `SELECT FROM runs WHERE state IN ('queued', 'generating')`)).length === 0,
    90_000,
    250,
  );

export function untilQuiet(api: ApiClient): Promise<unknown> {
  const isQuiet = async (): Promise<boolean> => {
    const page = await api.expect(runPage, 'GET', '/v1/runs?limit=20').catch(() => undefined);
    return page?.runs.every((run) => !isUnderWay(run.state) && run.reissue?.state !== 'generating') ?? false;
  };
  return until('every run to be published', isQuiet, RECOVERY_MS, 200);
}

/** Gives the number of a new run, once it is published. */
export async function publishRun({
  deployment: { api },
  ledger,
}: Pick<FaultContext, 'deployment' | 'ledger'>): Promise<number> {
  const runNumber = await until('a run to be accepted', () => ledger.submit(api, 'false'));
  await api.settled(runNumber);
  return runNumber;
}

/** A server that has just come back may refuse the first tries. */
export async function untilFileIsServed({ deployment: { api }, ledger }: FaultContext, when: string): Promise<void> {
  const fetchOne = async (): Promise<boolean> => {
    const [file] = await api.filesOf(FIRST_RUN);
    return file !== undefined && ledger.reference.isRight(file, await api.download(file));
  };
  await until(`a file to be served ${when}`, () => fetchOne().catch(() => false), 30_000, 200);
}
