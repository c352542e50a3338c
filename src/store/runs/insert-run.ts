import type { Addressee } from '../../domain/addressee.js';
import { type Hold, holdFlagsOf } from '../../domain/hold.js';
import { RUN_TABLES, type RunOutline, type RunTable } from '../../domain/run.js';
import { allows } from '../../domain/run-states.js';
import { settlementDay } from '../../domain/settlement-day.js';
import type { BmUnit, TableChange } from '../../domain/standing-data.js';
import type { Caller } from '../../resources/callers.js';
import type { Warning } from '../../resources/faults.js';
import { Problem } from '../../resources/problems.js';
import { type RunSettings, type SentInputs, sender } from '../../resources/provenance.js';
import { audit } from '../access/audit.js';
import { copyIn } from '../postgres/connections.js';
import type { CopyChunks } from '../postgres/copy-format.js';
import type { Database, Session } from '../postgres/database.js';
import type { Prisma } from '../prisma/client.js';
import { mergeForRun } from '../standing/uploads.js';
import { purgeOf } from './absence.js';
import { BULK_TABLES } from './bulk.js';
import { insertJobs } from './insert-jobs.js';
import { loadOutline, loadUnits } from './outline.js';
import { insertOutline, standingCopyOf } from './outline-rows.js';
import { keyHolderOf } from './provenance.js';
import { type EncodedSummary, insertSummary } from './summaries.js';

/** A run that has passed its check, in the form that Postgres takes. */
export interface PreparedRun {
  readonly outline: RunOutline;
  readonly bmUnits: readonly BmUnit[];
  readonly volumeRows: number;
  readonly bulk: Record<RunTable, CopyChunks>;
  readonly summary: EncodedSummary;
  /** The files that each job is to make. */
  readonly jobs: readonly (readonly Addressee[])[];
  /** What the run's own standing data changes in the stored data. */
  readonly standingChanges: readonly TableChange[];
}

type RunAndUnits = Pick<PreparedRun, 'outline' | 'bmUnits'>;

export interface Fingerprints {
  /** A digest of the bytes of the run's own parts. */
  readonly fingerprint: string;
  /** The same for the standing data that came with it, if any did. */
  readonly standingFingerprint: string | null;
}

export interface Submission extends Fingerprints {
  readonly caller: Caller;
  /** The revision of the stored standing data that the run was checked against. */
  readonly revision: bigint;
  readonly hold: Hold;
  readonly warnings: readonly Warning[];
  readonly submittedAt: Date;
  readonly inputs: SentInputs;
  /** The settings of `svaa generate`, if the run is from that. A service's run gets those of its first worker. */
  readonly generateSettings: RunSettings | undefined;
}

function runRow({ outline: { details }, volumeRows }: PreparedRun, submission: Submission): Prisma.RunCreateManyInput {
  const { hold, warnings, inputs, generateSettings } = submission;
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
    volumeRows,
    fingerprint: submission.fingerprint,
    warnings: [...warnings],
    ...holdFlagsOf(hold, warnings.length > 0),
    standingFingerprint: submission.standingFingerprint,
    state: 'queued',
    submittedAt: submission.submittedAt,
    submittedBy: keyHolderOf(submission.caller),
    inputs,
    fromGenerate: generateSettings !== undefined,
    settings: generateSettings,
    keptSender: generateSettings && sender.parse(generateSettings),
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

/** The run's number belongs to another run. */
export class RunConflict extends Problem {
  constructor(
    readonly runNumber: number,
    reason: string,
  ) {
    super('run-conflict', `Run ${runNumber} ${reason}`);
  }
}

/** The stored standing data changed while the run was being checked. Nothing was stored. */
export class StandingDataMoved extends Error {}

const NEEDS_NEW_NUMBER = 'A corrected run needs a new number.';

function standingDataAsText(outline: RunOutline, bmUnits: readonly BmUnit[]): string {
  return Object.values(standingCopyOf(outline, bmUnits))
    .map((rows) => rows.map((row) => JSON.stringify(row)).sort())
    .join('\n');
}

/** A run that is sent again is the stored one only if it would give the same files. */
async function requireSameAsStored(db: Session, run: RunAndUnits, { fingerprint }: Fingerprints): Promise<void> {
  const { runNumber } = run.outline.details;
  const stored = await db.prisma.run.findUnique({ where: { runNumber }, select: { state: true, fingerprint: true } });
  if (stored?.fingerprint !== fingerprint) {
    const canBeFreed = !stored || allows(stored.state, 'delete');
    const advice = canBeFreed ? `To use the number again, first DELETE /v1/runs/${runNumber}.` : NEEDS_NEW_NUMBER;
    throw new RunConflict(runNumber, `is already stored, with other content. ${advice}`);
  }
  const storedData = standingDataAsText(await loadOutline(db, runNumber), await loadUnits(db, runNumber));
  if (storedData !== standingDataAsText(run.outline, run.bmUnits))
    throw new RunConflict(runNumber, `is already stored, with other standing data. ${NEEDS_NEW_NUMBER}`);
}

async function requireNotPurged(db: Session, runNumber: number): Promise<void> {
  if (await purgeOf(db, runNumber))
    throw new RunConflict(runNumber, 'was purged, and its number cannot be used again.');
}

/** What `insertRun` would give or throw, with nothing stored. */
export async function wouldInsert(db: Session, run: RunAndUnits, fingerprints: Fingerprints): Promise<boolean> {
  const { runNumber } = run.outline.details;
  const isTaken = (await db.prisma.run.count({ where: { runNumber } })) > 0;
  await (isTaken ? requireSameAsStored(db, run, fingerprints) : requireNotPurged(db, runNumber));
  return !isTaken;
}

/** Stores a run, its jobs and its changes to the standing data in one transaction. It is false if the run is there already. */
export function insertRun(db: Database, run: PreparedRun, submission: Submission): Promise<boolean> {
  const { outline, standingChanges } = run;
  const { caller, revision, hold } = submission;
  const { runNumber } = outline.details;
  return db.transaction(async (tx) => {
    // If the same number is going in elsewhere, this waits to see whether it does.
    const { count } = await tx.prisma.run.createMany({ data: runRow(run, submission), skipDuplicates: true });
    if (count === 0) {
      await requireSameAsStored(tx, run, submission);
      return false;
    }
    await requireNotPurged(tx, runNumber);
    await insertOutline(tx, outline, run.bmUnits);
    for (const table of RUN_TABLES) await copyIn(tx.client, BULK_TABLES[table], run.bulk[table]);
    await insertSummary(tx, runNumber, run.summary);
    const firstVersions = run.jobs.map((files) => files.map((to) => ({ to, version: 1, supersedes: null })));
    await insertJobs(tx, outline.details, firstVersions, null);
    await audit(tx, caller, { action: 'run.submitted', subject: `run ${runNumber}`, runNumber, details: { hold } });
    if (!(await mergeForRun(tx, caller, runNumber, revision, standingChanges))) throw new StandingDataMoved();
    return true;
  });
}
