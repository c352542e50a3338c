import { type Hold, holdFlagsOf } from '../domain/hold.js';
import type { Screening } from '../resources/screening.js';
import type { Transaction } from '../store/postgres/database.js';
import { holdRun, publishRun, withFinishedRun } from '../store/runs/conclusion.js';
import { publishReissue } from '../store/runs/reissues.js';
import { type RunToScreen, recordScreening, startScreening, uncountScreeningStart } from '../store/runs/screenings.js';
import { countFailure, forgetFailures } from '../store/runs/task-failures.js';
import type { LockedRun } from '../store/runs/transitions.js';
import { counted } from '../support/wording.js';
import type { JobContext } from './context.js';
import { afterFailure, MOST_STARTS, uncountingIfDiskFull } from './retry-policy.js';
import { failedScreening, finishScreening, lockAndCheckHistory } from './screen.js';
import { concludeTask } from './task-names.js';

async function holdOrPublish(
  tx: Transaction,
  locked: LockedRun,
  screening: Screening,
  holdAtLeast: Hold,
): Promise<void> {
  await forgetFailures(tx, locked);
  const run = await recordScreening(tx, locked, screening);
  const doubt = screening.error
    ? `screening failed: ${screening.error}`
    : screening.verdict === 'suspect'
      ? `suspect, with ${counted(screening.findingCount, 'finding')}`
      : undefined;
  // The run may have been accepted before the least hold was set, or by a process that lacks it.
  const least = holdFlagsOf(holdAtLeast, run.hasWarnings);
  const flags = { hold: run.hold || least.hold, holdIfSuspect: run.holdIfSuspect || least.holdIfSuspect };
  await (flags.hold || (flags.holdIfSuspect && doubt) ? holdRun(tx, run, flags, doubt) : publishRun(tx, run));
}

async function screenAndConclude(context: JobContext, run: RunToScreen): Promise<void> {
  const { db, log } = context;
  const { runNumber } = run;
  // It goes round again only when another run has been published or withdrawn meanwhile, and so changed its history.
  for (let outcome: 'stale' | 'done' | undefined = 'stale'; outcome === 'stale'; ) {
    const startedAt = Date.now();
    const found =
      run.screeningStarts > MOST_STARTS
        ? failedScreening(`it was started ${MOST_STARTS} times and never finished`)
        : await finishScreening(context, run);
    const { screening, screenMs } = found;
    const waitMs = Date.now() - startedAt;
    outcome = await withFinishedRun(db, runNumber, async (tx, locked) => {
      // A held run may have been deleted since, and its number used again.
      if (locked.state !== 'generating' || locked.submittedAt.getTime() !== run.submittedAt.getTime()) return undefined;
      if (!(await lockAndCheckHistory(context, tx, run, found))) return 'stale';
      await holdOrPublish(tx, locked, screening, context.holdAtLeast);
      return 'done';
    });
    if (outcome !== 'done') continue;
    const { verdict, findings } = screening;
    log.info({ runNumber, verdict, screenMs, waitMs }, 'run screened');
    if (verdict === 'suspect')
      log.warn({ runNumber, findings: findings.map(({ message }) => message) }, 'run is suspect');
  }
}

/** The sweep lists a run again while the job that ended it is still concluding it. */
const inHand = new Set<string>();

/** The last step of a run that has all its files: it is screened, and then held or published. A reissue is just published. */
export async function conclude(context: JobContext, runNumber: number): Promise<void> {
  const { db, log } = context;
  const key = `${db.address.url} ${runNumber}`;
  if (inHand.has(key)) return;
  inHand.add(key);
  try {
    const run = await startScreening(db, runNumber);
    await (run ? screenAndConclude(context, run) : withFinishedRun(db, runNumber, publishReissue));
  } catch (error) {
    log.warn({ err: error, runNumber }, 'concluding failed');
    const recording = withFinishedRun(db, runNumber, (tx, run) =>
      countFailure(tx, run, concludeTask(runNumber), afterFailure('screening and publishing', error)),
    );
    await uncountingIfDiskFull(recording, () => uncountScreeningStart(db, runNumber));
  } finally {
    inHand.delete(key);
  }
}
