// What happens when a job, a run's conclusion or a chore fails. The failure is written to Postgres. If that cannot be
// done, Postgres is away or full: nothing is counted, and the sweep lists the task again for as long as it takes.
// Otherwise it is counted, whatever its kind, and the task backs off. A run's task gives up in the end; a chore never does.

import { TOO_WIDE } from '../flows/writing/writer.js';
import { causeOf, isDiskFull, isOutage } from '../store/postgres/failures.js';
import type { NextStep } from '../store/runs/task-failures.js';
import { codeOf } from '../support/errors.js';

export const MOST_FAILURES = 3;
/** A lost connection or a time-out often passes, so it has longer: about 40 seconds in all. */
const MOST_TRANSIENT_FAILURES = 6;
/** A task that kills its worker never gets to report a failure, so its starts are counted too. */
export const MOST_STARTS = 20;

const FIRST_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 5 * 60_000;

export const backOffMs = (failures: number): number => Math.min(FIRST_WAIT_MS * 2 ** (failures - 1), LONGEST_WAIT_MS);

/** `subject` names the task for an operator, as in "a job for D0400". */
export function afterFailure(subject: string, error: unknown): (failures: number) => NextStep {
  const cause = causeOf(error);
  return (failures) => {
    if (codeOf(error) === TOO_WIDE) return { cause, givesUp: true };
    if (failures < (isOutage(error) ? MOST_TRANSIENT_FAILURES : MOST_FAILURES))
      return { cause: `${subject} failed: ${cause}`, waitMs: backOffMs(failures) };
    return { cause: `${subject} failed ${failures} times: ${cause}`, givesUp: true };
  };
}

/** A full disk may take a task's start and yet refuse its failure. The start is then undone, or it would pass for a crash. */
export async function uncountingIfDiskFull(
  recording: Promise<unknown>,
  uncountStart: () => Promise<void>,
): Promise<undefined> {
  try {
    await recording;
  } catch (error) {
    if (isDiskFull(error)) await uncountStart();
    throw error;
  }
}
