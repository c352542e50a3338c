import type { RunName } from '../../domain/current-run.js';
import { type ClassTerms, type ScreenedRun, toScreenedRun, type UnitRegistration } from '../../domain/screened-run.js';
import { settlementDay } from '../../domain/settlement-day.js';
import { ascendingGroups } from '../../support/collections.js';
import type { Connections } from '../postgres/connections.js';
import { asCorrection, CORRECTION_FIELDS, type CorrectionRow } from './correction-rows.js';
import { loadWeightedSummary } from './summaries.js';

// A thread has no Prisma client, so these are plain SQL.
const UNITS = `
  SELECT bm_unit_id AS id, supplier_id AS "supplierId", gsp_group_id AS "gspGroupId"
  FROM run_bm_units WHERE run_number = $1`;
const CLASSES = `
  SELECT ccc_id AS id, (scaling_weight * 100)::integer AS "scalingWeight",
    measurement_quantity AS "measurementQuantity", component_indicator AS "componentIndicator"
  FROM run_cccs WHERE run_number = $1 ORDER BY ccc_id`;
const CORRECTIONS = `SELECT ${CORRECTION_FIELDS} FROM corrections WHERE run_number = $1 ORDER BY period`;

/** It reads only tables that every release has written and that archiving leaves in place, and the run's summary. */
export async function loadScreenedRun(db: Connections, run: RunName): Promise<ScreenedRun> {
  const { runNumber, settlementDate } = run;
  const summary = await loadWeightedSummary(db, run);
  if (summary.supplierIds.length === 0) throw new Error(`the summary of run ${runNumber} is missing`);
  const { bmUnits, cccs, corrections } = await db.plainTransaction(async (client) => ({
    bmUnits: (await client.query<UnitRegistration>(UNITS, [runNumber])).rows,
    cccs: (await client.query<ClassTerms>(CLASSES, [runNumber])).rows,
    corrections: (await client.query<CorrectionRow>(CORRECTIONS, [runNumber])).rows,
  }));
  const gspGroups = ascendingGroups(corrections, (row) => row.groupId).map(([id, rows]) => ({
    id,
    corrections: rows.map(asCorrection),
  }));
  const periodCount = settlementDay(settlementDate).periods.length;
  if (gspGroups.length === 0 || gspGroups.some(({ corrections }) => corrections.length !== periodCount))
    throw new Error(`some factors of run ${runNumber} are missing`);
  return toScreenedRun({ gspGroups, cccs }, bmUnits, summary);
}
