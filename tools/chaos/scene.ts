import type { Random } from '../harness/random.js';
import { query } from '../harness/scratch.js';
import { until } from '../harness/svaa-process.js';
import type { Deployment } from './deployment.js';
import { FIRST_RUN } from './reference.js';
import type { Ledger } from './traffic.js';

export interface Scene {
  readonly deployment: Deployment;
  readonly ledger: Ledger;
  readonly random: Random;
  /** Runs go in until this is called. A new run queues all unfinished work, which would hide a failure to recover. */
  stopSubmitting(): Promise<void>;
}

/** Injects a fault, and returns once the parts that it took away are back or starting. */
export type Fault = (scene: Scene) => Promise<unknown>;

export function keeps(isKept: boolean, promise: string): void {
  if (!isKept) throw new Error(`Broken promise: ${promise}`);
}

export const anyWorker = ({ deployment, random }: Scene): number => deployment.workers[random(2)] ?? 1;

export const notReady = (deployment: Deployment): Promise<unknown> =>
  until('a 503 from /health/ready', async () => (await deployment.readiness()) === 503, 10_000);

export const runsFinish = (deployment: Deployment, what: string): Promise<unknown> =>
  until(
    what,
    async () =>
      (await query(deployment.databaseUrl, `SELECT FROM runs WHERE state IN ('queued', 'generating')`)).length === 0,
    90_000,
    250,
  );

/** A server that has just come back may refuse the first tries. */
export async function servesFiles({ deployment: { api }, ledger }: Scene, when: string): Promise<void> {
  const fetchOne = async (): Promise<boolean> => {
    const [file] = await api.filesOf(FIRST_RUN);
    return file !== undefined && ledger.reference.isRight(file, await api.download(file));
  };
  await until(`a file to be served ${when}`, () => fetchOne().catch(() => false), 30_000, 200);
}
