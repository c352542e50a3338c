import type { Addressee } from '../../domain/addressee.js';
import { WEIGHTED_PLACES } from '../../domain/correction.js';
import { FACTOR_PLACES, formatScaled, VOLUME_PLACES } from '../../domain/numbers/whole.js';
import type { RunOutline } from '../../domain/run.js';
import { allows } from '../../domain/run-states.js';
import { settlementDay } from '../../domain/settlement-day.js';
import type { TableChange } from '../../domain/standing-data.js';
import {
  bmUnitColumns,
  type Columns,
  cccColumns,
  distributorColumns,
  gspGroupColumns,
  supplierColumns,
} from '../../domain/standing-data.js';
import type { Caller } from '../../resources/callers.js';
import type { Warning } from '../../resources/faults.js';
import { Problem } from '../../resources/problems.js';
import { audit } from '../access/audit.js';
import { copyIn, keptOpenFor } from '../postgres/connections.js';
import type { CopyChunks } from '../postgres/copy-format.js';
import type { Database, Session, TableRow, Transaction } from '../postgres/database.js';
import { insertRows } from '../postgres/database.js';
import type { Prisma } from '../prisma/client.js';
import { storeStandingChanges } from '../standing/standing-data.js';
import { insertJobs } from './insert-jobs.js';
import { loadOutline } from './outline.js';
import type { EncodedSummary } from './summaries.js';
import { insertSummary } from './summaries.js';

export interface EncodedTables {
  readonly classTotals: CopyChunks;
  readonly disconnections: CopyChunks;
}

export interface EncodedVolumes {
  readonly unitSeries: CopyChunks;
  readonly summary: EncodedSummary;
  /** The files that each job is to make. */
  readonly jobs: readonly (readonly Addressee[])[];
}

/** A checked run, ready to be stored. Each later part is encoded while Postgres takes the one before it. */
export interface PreparedRun {
  readonly outline: RunOutline;
  readonly volumeRows: number;
  readonly standingChanges: readonly TableChange[];
  readonly tables: Promise<EncodedTables>;
  readonly volumes: Promise<EncodedVolumes>;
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
  readonly holdIfSuspect: boolean;
  readonly warnings: readonly Warning[];
  readonly hold: boolean;
  readonly submittedAt: Date;
}

function runRow({ outline: { details }, volumeRows }: PreparedRun, submission: Submission): Prisma.RunCreateManyInput {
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
    warnings: submission.warnings,
    hold: submission.hold,
    holdIfSuspect: submission.holdIfSuspect,
    standingFingerprint: submission.standingFingerprint,
    state: 'queued',
    submittedAt: submission.submittedAt,
  };
}

/** The run's own copy of the standing data, by table. */
export function standingCopyOf(outline: RunOutline): Record<string, Columns[]> {
  return {
    run_gsp_groups: outline.gspGroups.map(gspGroupColumns),
    run_suppliers: outline.suppliers.map(supplierColumns),
    run_distributors: outline.distributors.map(distributorColumns),
    run_cccs: outline.cccs.map(cccColumns),
    run_bm_units: outline.bmUnits.map(bmUnitColumns),
  };
}

export function correctionRowsOf({ gspGroups }: RunOutline): Columns[] {
  return gspGroups.flatMap(({ id, corrections }) =>
    corrections.map(({ take, balance, importFactor, exportFactor }, index) => ({
      gsp_group_id: id,
      period: index + 1,
      take_mwh: take === null ? null : formatScaled(take, VOLUME_PLACES),
      unallocated_mwh: balance && formatScaled(balance.unallocated, VOLUME_PLACES),
      weighted_mwh: balance && formatScaled(balance.weighted, WEIGHTED_PLACES),
      import_factor: formatScaled(importFactor, FACTOR_PLACES),
      export_factor: formatScaled(exportFactor, FACTOR_PLACES),
    })),
  );
}

async function insertOutline(tx: Transaction, outline: RunOutline): Promise<void> {
  const { runNumber, demandControlEvents } = outline.details;
  const insert = (table: string, rows: readonly TableRow[]): Promise<void> =>
    insertRows(
      tx,
      table,
      rows.map((row) => ({ run_number: runNumber, ...row })),
    );
  for (const [table, rows] of Object.entries(standingCopyOf(outline))) await insert(table, rows);
  await tx.prisma.demandControlEvent.createMany({
    data: demandControlEvents.map(({ id, start, end }) => ({ runNumber, eventId: id, startsAt: start, endsAt: end })),
  });
  await insert('corrections', correctionRowsOf(outline));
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

/** Stores a run, its jobs and its changes to the standing data in one transaction. False if its parts are stored already. */
export function insertRun(db: Database, run: PreparedRun, submission: Submission): Promise<boolean> {
  const { details } = run.outline;
  const { runNumber } = details;
  return db.transaction(async (tx) => {
    // If the same number is going in elsewhere, this waits to see whether it does.
    const { count } = await tx.prisma.run.createMany({ data: runRow(run, submission), skipDuplicates: true });
    if (count === 0) {
      const taken = await tx.prisma.run.findUnique({
        where: { runNumber },
        select: { state: true, fingerprint: true },
      });
      if (taken?.fingerprint === submission.fingerprint) return false;
      const advice =
        !taken || allows(taken.state, 'delete')
          ? `To use the number again, first DELETE /v1/runs/${runNumber}.`
          : 'A corrected run needs a new number.';
      throw new Problem('run-conflict', `Run ${runNumber} is already stored, with other content. ${advice}`);
    }
    if (await tx.prisma.purgedRun.count({ where: { runNumber } }))
      throw new Problem('run-conflict', `Run ${runNumber} was purged, and its number cannot be used again.`);
    await insertOutline(tx, run.outline);
    const { classTotals, disconnections } = await keptOpenFor(tx.client, run.tables);
    await copyIn(tx.client, 'class_totals', classTotals);
    await copyIn(tx.client, 'disconnections', disconnections);
    const { unitSeries, summary, jobs } = await keptOpenFor(tx.client, run.volumes);
    await insertSummary(tx, runNumber, summary);
    await copyIn(tx.client, 'unit_series', unitSeries);
    await audit(tx, submission.caller, 'run.submitted', `run ${runNumber}`, runNumber);
    const firstVersions = jobs.map((files) => files.map((to) => ({ to, version: 1, supersedes: null })));
    await insertJobs(tx, details, firstVersions, null);
    const { caller, revision } = submission;
    if (
      run.standingChanges.length > 0 &&
      !(await storeStandingChanges(tx, caller, 'merge', revision, run.standingChanges))
    )
      throw new StandingDataMoved();
    return true;
  });
}
