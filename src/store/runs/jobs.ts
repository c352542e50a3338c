import type { FileToMake, RenderedFile } from '../../domain/rendered-file.js';
import { THE_SERVICE } from '../../resources/callers.js';
import { addresseeOf } from '../delivery/files.js';
import type { Database, Session, Transaction } from '../postgres/database.js';
import { rowsOf, sql } from '../postgres/database.js';
import type { Prisma } from '../prisma/client.js';
import { abandonReissue } from './reissues.js';
import type { LockedRun } from './transitions.js';
import { changeState, lockRun } from './transitions.js';

export const UNDER_WAY: Prisma.RunWhereInput = { state: { in: ['queued', 'generating'] } };
/** Not done, and still wanted. A reissue's jobs exist only while it is wanted. */
const PENDING: Prisma.JobWhereInput = { doneAt: null, OR: [{ reissueId: { not: null } }, { run: UNDER_WAY }] };

export interface Job {
  readonly id: bigint;
  readonly runNumber: number;
  /** Tells the run from any that had its number before and was deleted. */
  readonly submittedAt: Date;
  /** Whether it is the one that took its run out of the queue. */
  readonly isFirst: boolean;
  readonly reissueId: number | null;
  /** This one included. */
  readonly starts: number;
  readonly files: readonly FileToMake[];
}

/** Its sections are stored already. */
export interface JobResult {
  readonly files: readonly RenderedFile[];
  /** The layout corrections in force, by which the files can be read back. */
  readonly layouts: object;
}

export async function pendingJobIds({ prisma }: Session): Promise<bigint[]> {
  return (await prisma.job.findMany({ where: PENDING, select: { id: true }, orderBy: { id: 'asc' } })).map(
    ({ id }) => id,
  );
}

/** A job may run twice, even at once. Under its run's lock, only the first to get here finds it pending. */
function ifPending<Result>(
  db: Database,
  { id, runNumber }: Pick<Job, 'id' | 'runNumber'>,
  act: (tx: Transaction, run: LockedRun, wasQueued: boolean) => Promise<Result>,
): Promise<Result | undefined> {
  return db.transaction(async (tx) => {
    const run = await lockRun(tx, runNumber);
    if (!run || (await tx.prisma.job.count({ where: { id, ...PENDING } })) === 0) return undefined;
    const wasQueued = run.state === 'queued';
    return act(tx, wasQueued ? await changeState(tx, run, 'start', THE_SERVICE) : run, wasQueued);
  });
}

/** Undefined if there is nothing to do. `isCounted` is false for a start that only follows an outage. */
export async function startJob(db: Database, id: bigint, isCounted: boolean): Promise<Job | undefined> {
  const job = await db.prisma.job.findFirst({
    where: { id, ...PENDING },
    include: {
      files: {
        select: { id: true, flow: true, recipientRole: true, recipientId: true, eventId: true },
        orderBy: { id: 'asc' },
      },
    },
  });
  if (!job) return undefined;
  return ifPending(db, job, async ({ prisma }, { submittedAt }, isFirst) => {
    const { runNumber, reissueId, starts } = await prisma.job.update({
      where: { id },
      data: { starts: { increment: Number(isCounted) } },
    });
    const files = job.files.map((file) => ({ id: file.id, to: addresseeOf(file) }));
    return { id, runNumber, reissueId, starts, files, submittedAt, isFirst };
  });
}

/** Records the job's files. True if it was the last of its run, or of its reissue. */
export async function finishJob(db: Database, job: Job, { files, layouts }: JobResult): Promise<boolean> {
  const rows = files.map(({ id, sectionDigests, ...rest }) => ({
    ...rest,
    id: String(id),
    section_digests: sectionDigests,
  }));
  const isLast = await ifPending(db, job, async (tx, { runNumber }) => {
    await tx.rows(sql`
      UPDATE files SET (header, section_digests, trailer, bytes, records, sha256) =
        (made.header, made.section_digests, made.trailer, made.bytes, made.records, made.sha256)
      FROM ${rowsOf('files', rows)} made WHERE files.id = made.id`);
    // Earlier copies come from a job that ran twice, or from the files that these reissue, which this mends if need be.
    await tx.rows(sql`
      DELETE FROM sections WHERE id = ANY(ARRAY(
        SELECT id FROM (
          SELECT id, max(id) OVER (PARTITION BY sha256) AS latest FROM sections WHERE run_number = ${runNumber}
        ) copies WHERE id < latest))`);
    await tx.prisma.job.updateMany({ where: { id: job.id }, data: { doneAt: new Date(), layouts } });
    return (await tx.prisma.job.count({ where: { runNumber, doneAt: null } })) === 0;
  });
  return isLast === true;
}

/** Counts a failure against the job. At `mostFailures`, its run or reissue fails with this cause, and this is true. */
export async function failJob(db: Database, job: Job, cause: string, mostFailures: number): Promise<boolean> {
  const hasFailed = await ifPending(db, job, async (tx, run) => {
    const { failures } = await tx.prisma.job.update({ where: { id: job.id }, data: { failures: { increment: 1 } } });
    if (failures < mostFailures) return false;
    if (job.reissueId === null) await changeState(tx, run, 'fail', THE_SERVICE, { error: cause }, cause);
    else await abandonReissue(tx, run, cause);
    return true;
  });
  return hasFailed === true;
}
