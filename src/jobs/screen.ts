import { isDeepStrictEqual } from 'node:util';
import { LRUCache } from 'lru-cache';
import type { RunName } from '../domain/current-run.js';
import type { ScreenedRun } from '../domain/screened-run.js';
import { digestsOf } from '../domain/summary.js';
import type { Screening } from '../resources/screening.js';
import { chooseHistory, type History, runNumbersIn } from '../screening/history.js';
import { lockPublication } from '../store/delivery/publication.js';
import type { Session, Transaction } from '../store/postgres/database.js';
import { causeOf, isDiskFull, isOutage } from '../store/postgres/failures.js';
import { runsToCompareWith, storedDigests } from '../store/runs/screenings.js';
import { failuresOf } from '../store/runs/task-failures.js';
import type { ScreeningContext } from './context.js';
import { MOST_FAILURES } from './retry-policy.js';
import { summariseIfNeeded } from './summarise.js';
import { concludeTask } from './task-names.js';

/** What was found, and the history that it was found against, unless screening failed. */
export interface Screened {
  readonly screening: Screening;
  readonly history?: History<RunName>;
  readonly screenMs?: number;
}

/** The time tells a run from any that had its number before and was deleted. */
type SubmittedRun = RunName & { readonly submittedAt: Date };

export const failedScreening = (error: string): Screened => ({
  screening: { verdict: 'unscreened', comparedWith: [], findings: [], findingCount: 0, error },
});

async function historyOf(
  { thresholds }: ScreeningContext,
  db: Session,
  run: RunName | ScreenedRun,
): Promise<History<RunName>> {
  const digests = 'units' in run ? digestsOf(run) : await storedDigests(db, run.runNumber);
  return chooseHistory(run, ...(await runsToCompareWith(db, run.settlementDate, digests)), thresholds);
}

/** A stored run is named. That of a dry run is given whole. */
export async function screenNow(context: ScreeningContext, run: RunName | ScreenedRun): Promise<Screened> {
  const { db, threads, thresholds, usualFactors } = context;
  const startedAt = Date.now();
  await summariseIfNeeded(context, [run.runNumber]);
  const history = await historyOf(context, db, run);
  await summariseIfNeeded(context, runNumbersIn(history));
  const screening = await threads.run('screenRun', { database: db.address, run, history, thresholds, usualFactors });
  return { screening, history, screenMs: Date.now() - startedAt };
}

const early = new LRUCache<string, Promise<Screened | undefined>>({ max: 16 });
const keyOf = ({ db }: ScreeningContext, { runNumber, submittedAt }: SubmittedRun): string =>
  `${db.address.url} ${runNumber} ${submittedAt.getTime()}`;

/** Screens a run while its files are being made. It only saves time: if it fails or is lost, it is done again at the end. */
export function screenEarly(context: ScreeningContext, run: SubmittedRun): void {
  early.set(
    keyOf(context, run),
    screenNow(context, run).catch(() => undefined),
  );
}

/** It takes the early screening if this process began one, and else screens the run now. */
export async function finishScreening(context: ScreeningContext, run: SubmittedRun): Promise<Screened> {
  const begun = early.get(keyOf(context, run));
  early.delete(keyOf(context, run));
  try {
    return (await begun) ?? (await screenNow(context, run));
  } catch (error) {
    // The last try concludes the run with a warning, so that a fault in screening itself cannot stop every run.
    const isLastTry = (await failuresOf(context.db, concludeTask(run.runNumber))) + 1 >= MOST_FAILURES;
    if (isOutage(error) || isDiskFull(error) || !isLastTry) throw error;
    context.log.error({ err: error, runNumber: run.runNumber }, 'screening failed');
    return failedScreening(causeOf(error));
  }
}

/** Until the commit, no other run can be published or withdrawn. It is false if one has been since the screening. */
export async function lockAndCheckHistory(
  context: ScreeningContext,
  tx: Transaction,
  run: RunName,
  { history }: Screened,
): Promise<boolean> {
  await lockPublication(tx);
  return !history || isDeepStrictEqual(history, await historyOf(context, tx, run));
}
