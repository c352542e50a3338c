import { THE_SERVICE } from '../domain/callers.js';
import type { Addressee } from '../domain/delivery.js';
import { type Database, rowsOf, type Session, sql } from './database.js';
import { addresseeOf } from './files.js';
import { publishFiles } from './publication.js';
import { abandonReissue, publishReissue } from './reissues.js';
import { changeState, type LockedRun, lockRun } from './run-lock.js';

/** Not done, and still wanted. A reissue's jobs exist only while it is wanted. */
const PENDING = sql`jobs.done_at IS NULL AND (jobs.reissue_id IS NOT NULL OR EXISTS (
  SELECT FROM runs WHERE runs.run_number = jobs.run_number AND runs.state IN ('queued', 'generating')))`;

export interface Job {
  readonly id: bigint;
  readonly runNumber: number;
  /** Tells the run from any that had its number before and was deleted. */
  readonly submission: string;
  readonly reissueId: number | null;
  /** This one included. */
  readonly starts: number;
  readonly files: readonly { readonly id: bigint; readonly to: Addressee }[];
}

export interface RenderedFile {
  readonly id: bigint;
  readonly header: string;
  readonly sectionDigests: readonly string[];
  readonly trailer: string;
  readonly bytes: number;
  readonly records: number;
  readonly sha256: string;
}

/** Its sections are stored already. */
export interface JobResult {
  readonly files: readonly RenderedFile[];
  /** The layout corrections in force, by which the files can be read back. */
  readonly layouts: object;
}

export async function pendingJobIds(db: Database): Promise<bigint[]> {
  return (await db.rows<{ id: bigint }>(sql`SELECT id FROM jobs WHERE ${PENDING} ORDER BY id`)).map(({ id }) => id);
}

/** Undefined if there is nothing to do. A job may be started twice, even at once; only one result is kept. */
export async function startJob(db: Database, id: bigint): Promise<Job | undefined> {
  const [job] = await db.rows<Omit<Job, 'files' | 'submission'>>(sql`
    UPDATE jobs SET starts = starts + 1 WHERE id = ${id} AND ${PENDING}
    RETURNING id, run_number AS "runNumber", reissue_id AS "reissueId", starts`);
  if (!job) return undefined;
  const run = await db.prisma.run.findUnique({
    where: { runNumber: job.runNumber },
    select: { state: true, submittedAt: true },
  });
  if (!run) return undefined;
  if (run.state === 'queued') await ifPending(db, job, async () => {});
  const files = await db.prisma.file.findMany({
    where: { jobId: id },
    select: { id: true, flow: true, recipientRole: true, recipientId: true, eventId: true },
    orderBy: { id: 'asc' },
  });
  return {
    ...job,
    submission: `${job.runNumber} ${run.submittedAt.getTime()}`,
    files: files.map((file) => ({ id: file.id, to: addresseeOf(file) })),
  };
}

function ifPending(
  db: Database,
  job: Pick<Job, 'id' | 'runNumber'>,
  act: (tx: Session, run: LockedRun) => Promise<void>,
): Promise<void> {
  return db.transaction(async (tx) => {
    const run = await lockRun(tx, job.runNumber);
    if (!run || (await tx.rows(sql`SELECT 1 FROM jobs WHERE id = ${job.id} AND ${PENDING}`)).length === 0) return;
    await act(tx, run.state === 'queued' ? await changeState(tx, run, 'start', THE_SERVICE) : run);
  });
}

async function conclude(tx: Session, run: LockedRun): Promise<void> {
  const now = new Date();
  if (run.hold) await changeState(tx, run, 'hold', THE_SERVICE, { generatedAt: now });
  else {
    await changeState(tx, run, 'publish', THE_SERVICE, { generatedAt: now, publishedAt: now });
    await publishFiles(tx, run.runNumber);
  }
}

/** The last job to finish publishes in the same transaction, so a run is never done yet unpublished. */
export async function finishJob(db: Database, job: Job, { files, layouts }: JobResult): Promise<void> {
  const rows = files.map(({ id, sectionDigests, ...rest }) => ({
    ...rest,
    id: String(id),
    section_digests: sectionDigests,
  }));
  await ifPending(db, job, async (tx, run) => {
    await tx.rows(sql`
      UPDATE files SET (header, section_digests, trailer, bytes, records, sha256) =
        (made.header, made.section_digests, made.trailer, made.bytes, made.records, made.sha256)
      FROM ${rowsOf('files', rows)} made WHERE files.id = made.id`);
    // Earlier copies come from a job that ran twice, or from the files that these reissue, which this mends if need be.
    await tx.rows(sql`
      DELETE FROM sections WHERE id = ANY(ARRAY(
        SELECT id FROM (
          SELECT id, max(id) OVER (PARTITION BY sha256) AS latest FROM sections WHERE run_number = ${job.runNumber}
        ) copies WHERE id < latest))`);
    await tx.prisma.job.updateMany({ where: { id: job.id }, data: { doneAt: new Date(), layouts } });
    if ((await tx.prisma.job.count({ where: { runNumber: run.runNumber, doneAt: null } })) > 0) return;
    await (job.reissueId === null ? conclude(tx, run) : publishReissue(tx, run));
  });
}

/** Counts a failure against the job. At `mostFailures`, its run or reissue fails with this cause. */
export function failJob(db: Database, job: Job, cause: string, mostFailures: number): Promise<void> {
  return ifPending(db, job, async (tx, run) => {
    const { failures } = await tx.prisma.job.update({ where: { id: job.id }, data: { failures: { increment: 1 } } });
    if (failures < mostFailures) return;
    if (job.reissueId === null) await changeState(tx, run, 'fail', THE_SERVICE, { error: cause });
    else await abandonReissue(tx, run, cause);
  });
}
