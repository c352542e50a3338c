import type { Addressee } from '../../domain/addressee.js';
import type { BareOutline, RunDetails, RunOutline, RunTable } from '../../domain/run.js';
import { allows, type Hold } from '../../domain/run-states.js';
import { settlementDay } from '../../domain/settlement-day.js';
import type { TableChange } from '../../domain/standing-data.js';
import type { Caller } from '../../resources/callers.js';
import type { Checked, Passed } from '../../resources/faults.js';
import { Problem, passed } from '../../resources/problems.js';
import { within } from '../../support/deadline.js';
import { audit } from '../access/audit.js';
import { copyIn, keptOpenFor } from '../postgres/connections.js';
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

/** The longest that a run holds its number and a connection before it has passed its check. */
const MOST_AHEAD_MS = 2000;

/** Some of one table's rows. */
export interface Batch {
  readonly table: RunTable;
  readonly rows: CopyChunks;
}

interface PassedRun {
  readonly outline: RunOutline;
  readonly volumeRows: number;
  readonly standingChanges: readonly TableChange[];
}

export interface RunEnd {
  readonly summary: EncodedSummary;
  /** The files that each job is to make. */
  readonly jobs: readonly (readonly Addressee[])[];
}

/** In the order in which they are made. Postgres takes each while the next is being made. */
export interface RunParts {
  readonly outline: BareOutline;
  readonly disconnections: Batch;
  readonly checked: Checked<PassedRun>;
  readonly batch: Batch;
  readonly end: RunEnd;
}

/** A run that is still being checked. The first two parts are undefined if a fault comes before them. */
export interface IncomingRun {
  readonly outline: Promise<BareOutline | undefined>;
  readonly disconnections: Promise<Batch | undefined>;
  readonly checked: Promise<Checked<PassedRun>>;
  /** Undefined after the last. */
  nextBatch(): Promise<Batch | undefined>;
  readonly end: Promise<RunEnd>;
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
  const { count } = await tx.prisma.run.createMany({ data: runRow(details, submission), skipDuplicates: true });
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

const insertBatch = (tx: Transaction, { table, rows }: Batch): Promise<void> =>
  copyIn(tx.client, BULK_TABLES[table], rows);

async function completeRun(
  tx: Transaction,
  run: IncomingRun,
  { value: { outline, volumeRows, standingChanges }, warnings }: Passed<PassedRun>,
  { caller, revision, hold }: Submission,
): Promise<void> {
  const { runNumber } = outline.details;
  await tx.prisma.run.updateMany({
    where: { runNumber },
    data: { volumeRows, warnings, hold: hold === 'true' || (hold === 'warnings' && warnings.length > 0) },
  });
  await insertCorrections(tx, outline);
  const nextBatch = (): Promise<Batch | undefined> => keptOpenFor(tx.client, run.nextBatch());
  for (let batch = await nextBatch(); batch; batch = await nextBatch()) await insertBatch(tx, batch);
  const { summary, jobs } = await keptOpenFor(tx.client, run.end);
  await insertSummary(tx, runNumber, summary);
  await audit(tx, caller, 'run.submitted', `run ${runNumber}`, runNumber);
  const firstVersions = jobs.map((files) => files.map((to) => ({ to, version: 1, supersedes: null })));
  await insertJobs(tx, outline.details, firstVersions, null);
  if (standingChanges.length > 0 && !(await storeStandingChanges(tx, caller, 'merge', revision, standingChanges)))
    throw new StandingDataMoved();
}

/**
 * Stores a run, its jobs and its changes to the standing data in one transaction. False if its parts are stored already.
 * It starts ahead of the check, only to save time. If that comes to nothing, or the check is slow, it is rolled back,
 * and starts again once the run has passed.
 */
export async function insertRun(db: Database, run: IncomingRun, submission: Submission): Promise<boolean> {
  let isPastTheCheck = false;
  const store = (outline: BareOutline): Promise<boolean> =>
    db.transaction(async (tx) => {
      const deadline = Date.now() + MOST_AHEAD_MS;
      const inTime = <Part>(part: Promise<Part>): Promise<Part> =>
        within(Math.max(1, deadline - Date.now()), 'The check', part);
      if (!(await claimNumber(tx, outline.details, submission))) return false;
      await insertBareOutline(tx, outline);
      const disconnections = await inTime(run.disconnections);
      if (disconnections) await insertBatch(tx, disconnections);
      const checked = passed(await inTime(run.checked));
      isPastTheCheck = true;
      await completeRun(tx, run, checked, submission);
      return true;
    });
  const early = await run.outline;
  const isStored = early && (await store(early).catch((error) => isPastTheCheck && Promise.reject(error)));
  return isStored || store(passed(await run.checked).value.outline);
}
