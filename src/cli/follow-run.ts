import { setTimeout as sleep } from 'node:timers/promises';
import { isUnderWay } from '../domain/run-states.js';
import { Problem } from '../resources/problems.js';
import type { Run } from '../resources/runs.js';
import { showProgress } from './terminal.js';

export const describeRun = (run: Pick<Run, 'runNumber' | 'settlementDate' | 'settlementCode'>): string =>
  `Run ${run.runNumber} (${run.settlementDate} ${run.settlementCode})`;

/** Shows a run's progress until it has ended. It throws for a run that has no files to give. */
export async function followRun(read: () => Promise<Run>, everyMs: number, signal?: AbortSignal): Promise<Run> {
  let run = await read();
  for (; isUnderWay(run.state); run = await read()) {
    showProgress('generating', run.progress.done, run.progress.total);
    await sleep(everyMs);
    signal?.throwIfAborted();
  }
  if (run.state === 'failed') throw new Error(`${describeRun(run)} failed: ${run.error}`);
  if (run.state === 'withdrawn')
    throw new Problem('wrong-state', `${describeRun(run)} was withdrawn. A corrected run needs a new number.`);
  return run;
}
