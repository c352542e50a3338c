import type { Addressee } from '../../domain/addressee.js';
import type { BareOutline, RunDetails, RunOutline, RunTable } from '../../domain/run.js';
import { allows, type Hold } from '../../domain/run-states.js';
import { settlementDay } from '../../domain/settlement-day.js';
import type { TableChange } from '../../domain/standing-data.js';
import type { Caller } from '../../resources/callers.js';
import type { Checked, Passed } from '../../resources/faults.js';
import { Problem, passed } from '../../resources/problems.js';
import { audit } from '../access/audit.js';
import { copyIn, keptOpenFor, patiently } from '../postgres/connections.js';
import type { CopyChunks } from '../postgres/copy-format.js';
import type { Database, Session, Transaction } from '../postgres/database.js';
import type { Prisma } from '../prisma/client.js';
import { storeStandingChanges } from '../standing/standing-data.js';
import { BULK_TABLES } from './bulk.js';
import { insertJobs } from './insert-jobs.js';
import { loadOutline } from './outline.js';
import { insertBareOutline, insertCorrections, standingCopyOf } from './outline-rows.js';
import type { EncodedSummary } from './summaries.js';
import { insertSummary } from './summaries.js';

/** Some of one table's rows. */
export interface Batch {
  readonly table: RunTable;
  readonly rows: CopyChunks;
}

/** All of a run that has passed its check, but for its batches. */
export interface PreparedRun {
  readonly outline: RunOutline;
  readonly volumeRows: number;
  readonly standingChanges: readonly TableChange[];
  readonly summary: EncodedSummary;
  /** The files that each job is to make. */
  readonly jobs: readonly (readonly Addressee[])[];
}

/** A run that is still being checked. Its parts come in this order, so that Postgres takes each while the next is made. */
export interface IncomingRun {
  /** Undefined if a fault has been found by then. */
  readonly outline: Promise<BareOutline | undefined>;
  /** Undefined after the last, or after a fault. */
  nextBatch(): Promise<Batch | undefined>;
  readonly checked: Promise<Checked<PreparedRun>>;
}

export interface Fingerprints {
  /** A digest of the bytes of the run's own parts. */
  readonly fingerprint: string;
  /** The same for the standing data that came with it, if any did. */
  readonly standingFingerprint: string | null;
}

export interface Submission extends Fingerprints {
  readonly caller: Caller;
  /** Of the stored standing data that the run's changes were worked out against. */
  readonly revision: bigint;
  readonly hold: Hold;
  readonly submittedAt: Date;
}

/** What only the check can tell is filled in by `completeRun`. */
function runRow(details: RunDetails, submission: Submission): Prisma.RunCreateManyInput {
  const { mds, saa, demandControlEvents: _, ...plain } = details;
  return {
    ...plain,
    settlementDate: new Date(details.settlementDate),
    periodCount: settlementDay(details.settlementDate).periods.length,
    runDate: new Date(details.runDate),
    mdsRunNumber: mds.runNumber,
    mdsRunDate: new Date(mds.runDate),
    saaRunNumber: saa.runNumber,
    saaSettlementDate: new Date(saa.settlementDate),
    saaRunTypeId: saa.runTypeId,
    cdcsExtractNumber: saa.cdcsExtractNumber,
    systemParticipants: [...details.systemParticipants],
    volumeRows: 0,
    fingerprint: submission.fingerprint,
    warnings: [],
    hold: true,
    holdIfSuspect: submission.hold !== 'false',
    standingFingerprint: submission.standingFingerprint,
    state: 'queued',
    submittedAt: submission.submittedAt,
  };
}

/** The number of the stored run that was made from these very bytes. */
export async function runSentBefore(
  { prisma }: Session,
  { fingerprint, standingFingerprint }: Fingerprints,
): Promise<number | undefined> {
  const where = { fingerprint, standingFingerprint: standingFingerprint ?? undefined };
  return (await prisma.run.findUnique({ where, select: { runNumber: true } }))?.runNumber;
}

/** A run that is sent again is the stored one only if it would give the same files. */
export async function requireSameStandingData(db: Session, outline: RunOutline): Promise<void> {
  const { runNumber } = outline.details;
  const stored = await loadOutline(db, runNumber);
  const inOrder = (run: RunOutline): string =>
    Object.values(standingCopyOf(run))
      .map((rows) => rows.map((row) => JSON.stringify(row)).sort())
      .join('\n');
  if (inOrder(stored) !== inOrder(outline))
    throw new Problem(
      'run-conflict',
      `Run ${runNumber} is already stored, with other standing data. A corrected run needs a new number.`,
    );
}

/** The stored standing data changed while the run was being checked. Nothing was stored. */
export class StandingDataMoved extends Error {}

/** False if the run's parts are stored already. */
async function claimNumber(tx: Transaction, details: RunDetails, submission: Submission): Promise<boolean> {
  const { runNumber } = details;
  // If the same number is going in elsewhere, this waits to see whether it does.
  const { count } = await patiently(tx.client, () =>
    tx.prisma.run.createMany({ data: runRow(details, submission), skipDuplicates: true }),
  );
  if (count === 0) {
    const taken = await tx.prisma.run.findUnique({ where: { runNumber }, select: { state: true, fingerprint: true } });
    if (taken?.fingerprint === submission.fingerprint) return false;
    const advice =
      !taken || allows(taken.state, 'delete')
        ? `To use the number again, first DELETE /v1/runs/${runNumber}.`
        : 'A corrected run needs a new number.';
    throw new Problem('run-conflict', `Run ${runNumber} is already stored, with other content. ${advice}`);
  }
  if (await tx.prisma.purgedRun.count({ where: { runNumber } }))
    throw new Problem('run-conflict', `Run ${runNumber} was purged, and its number cannot be used again.`);
  return true;
}

async function completeRun(
  tx: Transaction,
  { value: { outline, volumeRows, standingChanges, summary, jobs }, warnings }: Passed<PreparedRun>,
  { caller, revision, hold }: Submission,
): Promise<void> {
  const { runNumber } = outline.details;
  await tx.prisma.run.updateMany({
    where: { runNumber },
    data: { volumeRows, warnings, hold: hold === 'true' || (hold === 'warnings' && warnings.length > 0) },
  });
  await insertCorrections(tx, outline);
  await insertSummary(tx, runNumber, summary);
  await audit(tx, caller, 'run.submitted', `run ${runNumber}`, runNumber);
  const firstVersions = jobs.map((files) => files.map((to) => ({ to, version: 1, supersedes: null })));
  await insertJobs(tx, outline.details, firstVersions, null);
  if (standingChanges.length > 0 && !(await storeStandingChanges(tx, caller, 'merge', revision, standingChanges)))
    throw new StandingDataMoved();
}

/**
 * Stores a run, its jobs and its changes to the standing data in one transaction, which is rolled back unless the run
 * passes its check. False if its parts are stored already.
 */
export async function insertRun(db: Database, run: IncomingRun, submission: Submission): Promise<boolean> {
  const outline = (await run.outline) ?? passed(await run.checked).value.outline;
  return db.transaction(async (tx) => {
    if (!(await claimNumber(tx, outline.details, submission))) return false;
    await insertBareOutline(tx, outline);
    const nextBatch = (): Promise<Batch | undefined> => keptOpenFor(tx.client, run.nextBatch());
    for (let batch = await nextBatch(); batch; batch = await nextBatch())
      await copyIn(tx.client, BULK_TABLES[batch.table], batch.rows);
    await completeRun(tx, passed(await keptOpenFor(tx.client, run.checked)), submission);
    return true;
  });
}
