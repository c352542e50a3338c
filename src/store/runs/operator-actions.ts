import type { Caller } from '../../resources/callers.js';
import { Problem } from '../../resources/problems.js';
import type { Run } from '../../resources/runs.js';
import { publishFiles, withdrawFiles } from '../delivery/publication.js';
import type { Database, Transaction } from '../postgres/database.js';
import { absenceOfRun } from './absence.js';
import { requestMove } from './archiving.js';
import { getRun } from './listing.js';
import { purge } from './purging.js';
import { abandonReissue, planReissue, type ReissueRequest } from './reissues.js';
import { changeState, type LockedRun, lockRun } from './transitions.js';

function withRun<Result>(
  db: Database,
  runNumber: number,
  act: (tx: Transaction, run: LockedRun) => Promise<Result>,
): Promise<Result> {
  return db.transaction(async (tx) => {
    const run = await lockRun(tx, runNumber);
    if (!run) throw await absenceOfRun(tx, runNumber);
    return act(tx, run);
  });
}

/** Gives the run as this change left it, whatever happens to it next. */
function changeRun(
  db: Database,
  runNumber: number,
  act: (tx: Transaction, run: LockedRun) => Promise<unknown>,
): Promise<Run> {
  return withRun(db, runNumber, async (tx, run) => {
    await act(tx, run);
    return getRun(tx, runNumber);
  });
}

export function releaseRun(db: Database, caller: Caller, runNumber: number, reason?: string): Promise<Run> {
  return changeRun(db, runNumber, async (tx, run) => {
    await changeState(
      tx,
      run,
      'release',
      caller,
      { publishedAt: new Date() },
      `its verdict was ${run.verdict}${reason ? `; ${reason}` : ''}`,
    );
    await publishFiles(tx, runNumber);
  });
}

export function withdrawRun(db: Database, caller: Caller, runNumber: number, reason?: string): Promise<Run> {
  return changeRun(db, runNumber, async (tx, run) => {
    await changeState(tx, run, 'withdraw', caller, { withdrawnAt: new Date(), withdrawalReason: reason }, reason);
    await abandonReissue(tx, run, 'the run was withdrawn');
    await withdrawFiles(tx, runNumber);
  });
}

export function retryRun(db: Database, caller: Caller, runNumber: number): Promise<Run> {
  return changeRun(db, runNumber, async (tx, run) => {
    await changeState(tx, run, 'retry', caller, { error: null, screeningStarts: 0 });
    // Finished jobs run again too: the cure may have been a new layout, and a run's files must all follow one.
    await tx.prisma.job.updateMany({ where: { runNumber }, data: { starts: 0, doneAt: null } });
  });
}

export function reissueRun(db: Database, caller: Caller, runNumber: number, request: ReissueRequest): Promise<Run> {
  return changeRun(db, runNumber, (tx, run) => planReissue(tx, run, caller, request));
}

export async function deleteRun(db: Database, caller: Caller, runNumber: number): Promise<void> {
  await withRun(db, runNumber, (tx, run) => changeState(tx, run, 'delete', caller));
}

export function moveRun(db: Database, runNumber: number, kind: 'archive' | 'restore'): Promise<Run> {
  return changeRun(db, runNumber, (tx, run) => {
    if (!db.address.archive) throw new Problem('no-archive', 'SVAA_ARCHIVE_URL is not set.');
    return requestMove(tx, run, kind);
  });
}

export function purgeRun(db: Database, caller: Caller, runNumber: number): Promise<void> {
  return withRun(db, runNumber, (tx, run) => purge(tx, run, caller));
}
