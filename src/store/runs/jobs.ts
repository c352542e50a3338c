import { isDeepStrictEqual } from 'node:util';
import type { IsoDate } from '../../domain/calendar.js';
import type { FileToMake, RenderedFile } from '../../domain/rendered-file.js';
import { THE_SERVICE } from '../../resources/callers.js';
import type { RunSettings } from '../../resources/provenance.js';
import { addresseeOf } from '../delivery/files.js';
import { type Database, rowsOf, type Session, sql, type Transaction } from '../postgres/database.js';
import type { Prisma } from '../prisma/client.js';
import { type Issue, recordedSettings, recordSettings } from './provenance.js';
import { changeState, type LockedRun, lockRun } from './transitions.js';

export const UNDER_WAY: Prisma.RunWhereInput = { state: { in: ['queued', 'generating'] } };
/** A pending job is not done, and is still wanted. A reissue's jobs exist only while it is wanted. */
const PENDING: Prisma.JobWhereInput = { doneAt: null, OR: [{ reissueId: { not: null } }, { run: UNDER_WAY }] };

export interface Job extends Issue {
  readonly id: bigint;
  /** The time tells the run from any that had its number before and was deleted. */
  readonly submittedAt: Date;
  /** Whether it is the one that took its run out of the queue. */
  readonly isFirst: boolean;
  /** How often it has been started, this time included. */
  readonly starts: number;
  readonly files: readonly FileToMake[];
  /** The settings that are recorded for its run, or its reissue. */
  readonly settings: RunSettings;
}

export async function pendingJobIds({ prisma }: Session, ofRuns: Prisma.RunWhereInput = {}): Promise<bigint[]> {
  const jobs = await prisma.job.findMany({
    where: { ...PENDING, run: ofRuns },
    select: { id: true },
    orderBy: { id: 'asc' },
  });
  return jobs.map(({ id }) => id);
}

/** A job may run twice, even at once. Under its run's lock, only the first to get here finds it pending. */
export async function ifJobIsPending<Result>(
  db: Database,
  id: bigint,
  act: (tx: Transaction, run: LockedRun, wasQueued: boolean) => Promise<Result>,
): Promise<Result | undefined> {
  const job = await db.prisma.job.findUnique({ where: { id }, select: { runNumber: true } });
  if (!job) return undefined;
  return db.transaction(async (tx) => {
    const run = await lockRun(tx, job.runNumber);
    if (!run || (await tx.prisma.job.count({ where: { id, ...PENDING } })) === 0) return undefined;
    const wasQueued = run.state === 'queued';
    return act(tx, wasQueued ? await changeState(tx, run, 'start', THE_SERVICE) : run, wasQueued);
  });
}

/** Counts a start against the job, and records the worker's settings if none are yet. It gives undefined if there is nothing to do. */
export function startJob(
  db: Database,
  id: bigint,
  ownSettings: (date: IsoDate) => RunSettings,
): Promise<Job | undefined> {
  return ifJobIsPending(db, id, async (tx, { runNumber, settlementDate, submittedAt }, isFirst) => {
    const { prisma } = tx;
    const { starts, reissueId } = await prisma.job.update({ where: { id }, data: { starts: { increment: 1 } } });
    const issue = { runNumber, reissueId };
    const settings =
      (await recordedSettings(tx, issue)) ?? (await recordSettings(tx, issue, ownSettings(settlementDate)));
    const rows = await prisma.file.findMany({
      where: { jobId: id },
      select: { id: true, flow: true, recipientRole: true, recipientId: true, eventId: true },
      orderBy: { id: 'asc' },
    });
    const files = rows.map((file) => ({ id: file.id, to: addresseeOf(file) }));
    return { id, runNumber, reissueId, starts, files, settings, submittedAt, isFirst };
  });
}

export async function uncountJobStart(db: Database, id: bigint): Promise<void> {
  await ifJobIsPending(db, id, ({ prisma }) =>
    prisma.job.updateMany({ where: { id, starts: { gt: 0 } }, data: { starts: { decrement: 1 } } }),
  );
}

/** Records the job's files, whose sections are stored already. It is true if the job was the last of its run, or of its reissue. */
export async function finishJob(db: Database, job: Job, files: readonly RenderedFile[]): Promise<boolean> {
  const rows = files.map(({ id, sectionDigests, ...rest }) => ({
    ...rest,
    id: String(id),
    section_digests: sectionDigests,
  }));
  const isLast = await ifJobIsPending(db, job.id, async (tx, { runNumber }) => {
    // The run may have failed and been retried under other settings while these files were being made.
    if (!isDeepStrictEqual(await recordedSettings(tx, job), job.settings)) return false;
    await tx.rows(sql`
      UPDATE files SET (header, section_digests, trailer, bytes, records, sha256) =
        (made.header, made.section_digests, made.trailer, made.bytes, made.records, made.sha256)
      FROM ${rowsOf('files', rows)} made WHERE files.id = made.id`);
    // Only the newest copy of a section is kept. So a job that ran twice leaves one, and a reissue replaces a damaged one.
    await tx.rows(sql`
      DELETE FROM sections WHERE id = ANY(ARRAY(
        SELECT id FROM (
          SELECT id, max(id) OVER (PARTITION BY sha256) AS latest FROM sections WHERE run_number = ${runNumber}
        ) copies WHERE id < latest))`);
    await tx.prisma.job.updateMany({
      where: { id: job.id },
      data: { doneAt: new Date(), layouts: job.settings.layouts },
    });
    return (await tx.prisma.job.count({ where: { runNumber, doneAt: null } })) === 0;
  });
  return isLast === true;
}
