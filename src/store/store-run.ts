import type { Caller } from '../domain/callers.js';
import { WEIGHTED_PLACES } from '../domain/correction.js';
import type { Addressee } from '../domain/delivery.js';
import type { Warning } from '../domain/faults.js';
import { Problem } from '../domain/problems.js';
import type { RunOutline, RunTable } from '../domain/run.js';
import { allows, type RunState } from '../domain/run-states.js';
import { settlementDay } from '../domain/settlement-day.js';
import {
  bmUnitColumns,
  type Columns,
  cccColumns,
  distributorColumns,
  gspGroupColumns,
  supplierColumns,
} from '../domain/standing-data.js';
import { FACTOR_PLACES, formatScaled, VOLUME_PLACES } from '../domain/whole.js';
import { audit } from './audit.js';
import type { CopyChunks } from './copy-format.js';
import { type Database, insertRows, type Queryable, rowsOf, sql } from './database.js';
import { planJobs } from './plan-jobs.js';

/** A checked run, ready to be stored. */
export interface PreparedRun {
  readonly outline: RunOutline;
  readonly tables: Record<RunTable, CopyChunks>;
  readonly volumeRows: number;
  /** The files that each job is to make. */
  readonly jobs: readonly (readonly Addressee[])[];
}

export interface Submission {
  readonly caller: Caller;
  /** A digest of every part's bytes. */
  readonly fingerprint: string;
  readonly warnings: readonly Warning[];
  readonly hold: boolean;
  readonly submittedAt: Date;
}

function runRow({ outline: { details }, volumeRows }: PreparedRun, submission: Submission): object {
  return {
    run_number: details.runNumber,
    settlement_date: details.settlementDate,
    period_count: settlementDay(details.settlementDate).periods.length,
    settlement_code: details.settlementCode,
    settlement_code_description: details.settlementCodeDescription,
    run_date: details.runDate,
    run_type: details.runType,
    user_name: details.userName,
    status: details.status,
    status_description: details.statusDescription,
    mds_run_number: details.mds.runNumber,
    mds_run_date: details.mds.runDate,
    saa_run_number: details.saa.runNumber,
    saa_settlement_date: details.saa.settlementDate,
    saa_run_type_id: details.saa.runTypeId,
    cdcs_extract_number: details.saa.cdcsExtractNumber,
    system_participants: details.systemParticipants,
    volume_rows: volumeRows,
    fingerprint: submission.fingerprint,
    warnings: submission.warnings,
    hold: submission.hold,
    state: 'queued',
    submitted_at: submission.submittedAt,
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

async function insertOutline(tx: Queryable, outline: RunOutline): Promise<void> {
  const insert = (table: string, rows: readonly object[]): Promise<void> =>
    insertRows(
      tx,
      table,
      rows.map((row) => ({ run_number: outline.details.runNumber, ...row })),
    );
  for (const [table, rows] of Object.entries(standingCopyOf(outline))) await insert(table, rows);
  await insert(
    'demand_control_events',
    outline.details.demandControlEvents.map(({ id, start, end }) => ({ event_id: id, starts_at: start, ends_at: end })),
  );
  await insert(
    'corrections',
    outline.gspGroups.flatMap(({ id, corrections }) =>
      corrections.map(({ take, balance, importFactor, exportFactor }, index) => ({
        gsp_group_id: id,
        period: index + 1,
        take_mwh: take === null ? null : formatScaled(take, VOLUME_PLACES),
        unallocated_mwh: balance && formatScaled(balance.unallocated, VOLUME_PLACES),
        weighted_mwh: balance && formatScaled(balance.weighted, WEIGHTED_PLACES),
        import_factor: formatScaled(importFactor, FACTOR_PLACES),
        export_factor: formatScaled(exportFactor, FACTOR_PLACES),
      })),
    ),
  );
}

/** Stores a run and its jobs in one transaction. False if these very bytes are stored already. */
export function storeRun(db: Database, run: PreparedRun, submission: Submission): Promise<boolean> {
  const { details } = run.outline;
  const { runNumber } = details;
  return db.bulkTransaction(async (tx) => {
    // If the same number is going in elsewhere, this waits to see whether it does.
    const inserted = await tx.rows(
      sql`INSERT INTO runs SELECT * FROM ${rowsOf('runs', [runRow(run, submission)])} ON CONFLICT DO NOTHING RETURNING 1`,
    );
    if (inserted.length === 0) {
      const same = await tx.rows(sql`SELECT 1 FROM runs WHERE fingerprint = ${submission.fingerprint}`);
      if (same.length > 0) return false;
      const [taken] = await tx.rows<{ state: RunState }>(sql`SELECT state FROM runs WHERE run_number = ${runNumber}`);
      const advice =
        !taken || allows(taken.state, 'delete')
          ? `To use the number again, first DELETE /v1/runs/${runNumber}.`
          : 'A corrected run needs a new number.';
      throw new Problem('run-conflict', `Run ${runNumber} is already stored, with other content. ${advice}`);
    }
    await insertOutline(tx, run.outline);
    await tx.copyIn('unit_series', run.tables.unitSeries);
    await tx.copyIn('class_totals', run.tables.classTotals);
    await tx.copyIn('disconnections', run.tables.disconnections);
    await audit(tx, submission.caller, 'run.submitted', `run ${runNumber}`, runNumber);
    const firstVersions = run.jobs.map((files) => files.map((to) => ({ to, version: 1, supersedes: null })));
    await planJobs(tx, details, firstVersions, null);
    return true;
  });
}
