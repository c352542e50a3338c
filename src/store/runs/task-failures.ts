import { isUnderWay } from '../../domain/run-states.js';
import { THE_SERVICE } from '../../resources/callers.js';
import type { Session, Transaction } from '../postgres/database.js';
import { abandonReissue } from './reissues.js';
import { changeState, type LockedRun } from './transitions.js';

/** What is to become of a task that has failed. */
export type NextStep = { readonly cause: string } & ({ readonly waitMs: number } | { readonly givesUp: true });

export async function failuresOf({ prisma }: Session, task: string): Promise<number> {
  return (await prisma.taskFailure.findUnique({ where: { task } }))?.failures ?? 0;
}

/** Counts a failure against one of a locked run's tasks. If the task gives up, so does the run, or its reissue. */
export async function countFailure(
  tx: Transaction,
  run: LockedRun,
  task: string,
  nextStep: (failures: number) => NextStep,
): Promise<NextStep> {
  const failures = (await failuresOf(tx, task)) + 1;
  const step = nextStep(failures);
  const { cause } = step;
  if ('waitMs' in step) {
    const row = { task, runNumber: run.runNumber, failures, cause, notBefore: new Date(Date.now() + step.waitMs) };
    await tx.prisma.taskFailure.upsert({ where: { task }, create: row, update: row });
    return step;
  }
  await forgetFailures(tx, run);
  if (isUnderWay(run.state))
    await changeState(tx, run, 'fail', THE_SERVICE, { data: { error: cause }, remark: cause, details: { cause } });
  else await abandonReissue(tx, run, cause);
  return step;
}

export async function forgetFailures({ prisma }: Transaction, { runNumber }: LockedRun): Promise<void> {
  await prisma.taskFailure.deleteMany({ where: { runNumber } });
}

export async function tasksBackingOff({ prisma }: Session): Promise<Set<string>> {
  const rows = await prisma.taskFailure.findMany({ where: { notBefore: { gt: new Date() } }, select: { task: true } });
  return new Set(rows.map(({ task }) => task));
}
