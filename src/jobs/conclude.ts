import { isDeepStrictEqual } from 'node:util';
import type { RunName } from '../domain/current-run.js';
import type { Screening } from '../resources/screening.js';
import type { History } from '../screening/history.js';
import { chooseHistory, runNumbersIn } from '../screening/history.js';
import { lockPublication } from '../store/delivery/publication.js';
import type { Session, Transaction } from '../store/postgres/database.js';
import { isOutage } from '../store/postgres/failures.js';
import { holdRun, publishRun, withFinishedRun } from '../store/runs/conclusion.js';
import { publishReissue } from '../store/runs/reissues.js';
import type { RunToScreen } from '../store/runs/screenings.js';
import { groupsWithOddFactors, recordScreening, runsToCompareWith, startScreening } from '../store/runs/screenings.js';
import type { LockedRun } from '../store/runs/transitions.js';
import { counted } from '../support/wording.js';
import type { JobContext } from './context.js';
import { causeOf } from './generate-thread.js';
import { summariseIfNeeded } from './summarise.js';

/** A screening that kills its worker never gets to report a failure. */
const MOST_STARTS = 20;

/** The runs whose last screening in this process met an outage, which says nothing against them. */
const interrupted = new Set<number>();

const failed = (error: string): Screening => ({
  verdict: 'unscreened',
  comparedWith: [],
  findings: [],
  findingCount: 0,
  error,
});

async function historyOf({ thresholds }: JobContext, db: Session, run: RunName): Promise<History<RunName>> {
  return chooseHistory(run, ...(await runsToCompareWith(db, run)), thresholds);
}

/** What was found, and the history that it was found against, unless screening failed. */
async function screened(
  context: JobContext,
  run: RunName,
): Promise<{ screening: Screening; history?: History<RunName> }> {
  const { db, threads, thresholds, usualFactors, log } = context;
  try {
    await summariseIfNeeded(context, [run.runNumber]);
    const history = await historyOf(context, db, run);
    await summariseIfNeeded(context, runNumbersIn(history));
    const oddFactors = await groupsWithOddFactors(db, run.runNumber, usualFactors);
    return {
      screening: await threads.screenRun({ database: db.address, run, history, thresholds, oddFactors }),
      history,
    };
  } catch (error) {
    if (isOutage(error)) throw error;
    log.error({ err: error, runNumber: run.runNumber }, 'screening failed');
    return { screening: failed(causeOf(error)) };
  }
}

async function holdOrPublish(tx: Transaction, run: LockedRun, screening: Screening): Promise<void> {
  await recordScreening(tx, run.runNumber, screening);
  const doubt = screening.error
    ? `screening failed: ${screening.error}`
    : screening.verdict === 'suspect'
      ? `suspect, with ${counted(screening.findingCount, 'finding')}`
      : undefined;
  await (run.hold || (run.holdIfSuspect && doubt) ? holdRun(tx, run, doubt) : publishRun(tx, run));
}

async function screenAndConclude(context: JobContext, run: RunToScreen): Promise<void> {
  const { db, log } = context;
  const { runNumber } = run;
  // It goes round again only when another run has been published or withdrawn meanwhile, and so changed its history.
  for (let outcome: 'stale' | 'done' | undefined = 'stale'; outcome === 'stale'; ) {
    const startedAt = Date.now();
    const { screening, history } =
      run.screeningStarts > MOST_STARTS
        ? { screening: failed(`it was started ${MOST_STARTS} times and never finished`) }
        : await screened(context, run);
    const screenMs = Date.now() - startedAt;
    outcome = await withFinishedRun(db, runNumber, async (tx, locked) => {
      // A held run may have been deleted since, and its number used again.
      if (locked.state !== 'generating' || locked.submittedAt.getTime() !== run.submittedAt.getTime()) return undefined;
      await lockPublication(tx);
      if (history && !isDeepStrictEqual(history, await historyOf(context, tx, run))) return 'stale';
      await holdOrPublish(tx, locked, screening);
      return 'done';
    });
    if (outcome !== 'done') continue;
    const { verdict, findings } = screening;
    log.info({ runNumber, verdict, screenMs }, 'run screened');
    if (verdict === 'suspect')
      log.warn({ runNumber, findings: findings.map(({ message }) => message) }, 'run is suspect');
  }
}

/** The sweep lists a run again while the job that ended it is still concluding it. */
const inHand = new Set<string>();

/** The last step of a run that has all its files: it is screened, and then held or published. A reissue is just published. */
export async function conclude(context: JobContext, runNumber: number): Promise<void> {
  const { db } = context;
  const key = `${db.address.url} ${runNumber}`;
  if (inHand.has(key)) return;
  inHand.add(key);
  try {
    const run = await startScreening(db, runNumber, !interrupted.delete(runNumber));
    await (run ? screenAndConclude(context, run) : withFinishedRun(db, runNumber, publishReissue));
  } catch (error) {
    if (isOutage(error)) interrupted.add(runNumber);
    throw error;
  } finally {
    inHand.delete(key);
  }
}
