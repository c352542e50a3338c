import type { Caller } from '../../resources/callers.js';
import { Problem } from '../../resources/problems.js';
import type { Run } from '../../resources/runs.js';
import type { Deletion } from '../../resources/standing-data.js';
import { publishFiles, withdrawFiles } from '../delivery/publication.js';
import type { Database, Transaction } from '../postgres/database.js';
import { previewTakeBack, takeBackStandingData } from '../standing/take-back.js';
import { absenceOfRun } from './absence.js';
import { requestMove } from './archiving.js';
import { getRun } from './listing.js';
import { forgetSettings, keyHolderOf } from './provenance.js';
import { purge } from './purging.js';
import { abandonReissue, planReissue, type ReissueRequest } from './reissues.js';
import { changeState, type LockedRun, lockRun, requireAllowed } from './transitions.js';

export function withRun<Result>(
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

/** The run must be locked, and its verdict up to date. */
export async function releaseLockedRun(
  tx: Transaction,
  run: LockedRun,
  caller: Caller,
  reason: string | undefined,
): Promise<Run> {
  const { runNumber, verdict } = run;
  await changeState(tx, run, 'release', caller, {
    data: { publishedAt: new Date(), releasedBy: keyHolderOf(caller), releaseReason: reason },
    remark: `its verdict was ${verdict}${reason ? `; ${reason}` : ''}`,
    details: { verdict, reason: reason ?? null },
  });
  await publishFiles(tx, runNumber);
  return getRun(tx, runNumber);
}

export function withdrawRun(db: Database, caller: Caller, runNumber: number, reason?: string): Promise<Run> {
  return changeRun(db, runNumber, async (tx, run) => {
    await changeState(tx, run, 'withdraw', caller, {
      data: { withdrawnAt: new Date(), withdrawalReason: reason },
      remark: reason,
      details: { reason: reason ?? null },
    });
    await abandonReissue(tx, run, 'the run was withdrawn');
    await withdrawFiles(tx, runNumber);
  });
}

export function retryRun(db: Database, caller: Caller, runNumber: number): Promise<Run> {
  return changeRun(db, runNumber, async (tx, run) => {
    await changeState(tx, run, 'retry', caller, { data: { error: null, screeningStarts: 0 } });
    await forgetSettings(tx, runNumber);
    // Finished jobs run again too: the cure may have been a new layout, and a run's files must all follow one.
    await tx.prisma.job.updateMany({ where: { runNumber }, data: { starts: 0, doneAt: null } });
  });
}

export function reissueRun(db: Database, caller: Caller, runNumber: number, request: ReissueRequest): Promise<Run> {
  return changeRun(db, runNumber, (tx, run) => planReissue(tx, run, caller, request));
}

export function deleteRun(db: Database, caller: Caller, runNumber: number): Promise<void> {
  return withRun(db, runNumber, async (tx, run) => {
    requireAllowed(run, 'delete');
    const standingData = await takeBackStandingData(tx, caller, runNumber);
    const remark = standingData.conflict ? `its standing data stays, since ${standingData.conflict}` : undefined;
    await changeState(tx, run, 'delete', caller, { remark, details: { standingData } });
  });
}

export function previewDeletion(db: Database, runNumber: number): Promise<Deletion> {
  return withRun(db, runNumber, (tx, run) => {
    requireAllowed(run, 'delete');
    return previewTakeBack(tx, runNumber);
  });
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
