import { WEIGHTED_PLACES } from '../../domain/correction.js';
import { FACTOR_PLACES, formatScaled, VOLUME_PLACES } from '../../domain/numbers/whole.js';
import type { RunOutline } from '../../domain/run.js';
import {
  type BmUnit,
  bmUnitColumns,
  type Columns,
  cccColumns,
  distributorColumns,
  gspGroupColumns,
  supplierColumns,
} from '../../domain/standing-data.js';
import { insertRows, type Transaction } from '../postgres/database.js';

/** The run's own copy of the standing data, by table. */
export function standingCopyOf(outline: RunOutline, bmUnits: readonly BmUnit[]): Record<string, Columns[]> {
  return {
    run_gsp_groups: outline.gspGroups.map(gspGroupColumns),
    run_suppliers: outline.suppliers.map(supplierColumns),
    run_distributors: outline.distributors.map(distributorColumns),
    run_cccs: outline.cccs.map(cccColumns),
    run_bm_units: bmUnits.map(bmUnitColumns),
  };
}

function correctionRowsOf({ gspGroups }: RunOutline): Columns[] {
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

/** The rows that a run's outline is stored as, by table. The archive's manifest has them too. */
export function outlineTablesOf(outline: RunOutline, bmUnits: readonly BmUnit[]): Record<string, Columns[]> {
  return { ...standingCopyOf(outline, bmUnits), corrections: correctionRowsOf(outline) };
}

export async function insertOutline(tx: Transaction, outline: RunOutline, bmUnits: readonly BmUnit[]): Promise<void> {
  const { runNumber, demandControlEvents } = outline.details;
  for (const [table, rows] of Object.entries(outlineTablesOf(outline, bmUnits)))
    await insertRows(
      tx,
      table,
      rows.map((row) => ({ run_number: runNumber, ...row })),
    );
  await tx.prisma.demandControlEvent.createMany({
    data: demandControlEvents.map(({ id, start, end }) => ({ runNumber, eventId: id, startsAt: start, endsAt: end })),
  });
}
