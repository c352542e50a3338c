import { FLOWS } from '../catalogue.js';
import type { RunOutline } from '../domain/run.js';
import type { RunVolumes, UnitVolumes } from '../domain/run-volumes.js';
import type { SettlementDay, SettlementPeriod } from '../domain/settlement-day.js';
import type { BmUnit } from '../domain/standing-data.js';
import { D0400, SEZ } from '../flows/d0400/layout.js';
import { type Group, volumePlacesOf } from '../flows/layout.js';
import { asRecorded } from '../flows/layout-file.js';
import type { Caller } from '../resources/callers.js';
import { Problem } from '../resources/problems.js';
import { visibleSuppliers } from '../store/access/visibility.js';
import { editionOfLatest } from '../store/delivery/files.js';
import type { Database } from '../store/postgres/database.js';
import { loadVolumes } from '../store/runs/bulk.js';
import { loadUnits, unknownInRuns } from '../store/runs/outline.js';
import { listed } from '../support/wording.js';

export interface Filters {
  readonly supplier?: string;
  readonly gspGroup?: string;
  readonly bmUnit?: string;
  readonly ccc?: number;
}

/** The refusal does not repeat the id, so that another party's reads exactly as one that does not exist. */
export async function requireKnown(
  db: Database,
  caller: Caller,
  runNumbers: readonly number[],
  filters: Filters,
): Promise<void> {
  const noun = await unknownInRuns(db, runNumbers, visibleSuppliers(caller), filters);
  if (noun)
    throw new Problem('not-found', `There is no such ${noun} in the ${runNumbers.length > 1 ? 'runs' : 'run'}.`);
}

export function requirePeriod({ date, periods }: SettlementDay, id: number): SettlementPeriod {
  const period = periods[id - 1];
  if (!period) throw new Problem('not-found', `${date} has ${periods.length} periods.`);
  return period;
}

/** The suppliers that the caller may see, and asks for; undefined for all. */
export function suppliersInScope(caller: Caller, { supplier }: Filters): string[] | undefined {
  const visible = visibleSuppliers(caller);
  return supplier ? [supplier].filter((id) => visible?.includes(id) ?? true) : visible;
}

/** A caller that may see several suppliers must say which one a question is about. */
export function requireOneSupplier(caller: Caller, { supplier, bmUnit }: Filters): void {
  const visible = visibleSuppliers(caller);
  if (supplier || bmUnit || (visible && visible.length <= 1)) return;
  throw new Problem('bad-request', `supplier: name ${visible ? `one of ${listed(visible, 'or')}` : 'a supplier'}.`);
}

export const unitsOfRun = (db: Database, caller: Caller, runNumber: number, filters: Filters): Promise<BmUnit[]> =>
  loadUnits(db, runNumber, {
    supplierIds: suppliersInScope(caller, filters),
    gspGroupId: filters.gspGroup,
    bmUnitId: filters.bmUnit,
  });

/** The BM Units of each run that match the filters and that the caller may see. */
export async function unitsInScope(
  db: Database,
  caller: Caller,
  outlines: readonly RunOutline[],
  filters: Filters,
): Promise<BmUnit[][]> {
  const runNumbers = outlines.map((outline) => outline.details.runNumber);
  await requireKnown(db, caller, runNumbers, filters);
  return Promise.all(runNumbers.map((runNumber) => unitsOfRun(db, caller, runNumber, filters)));
}

/** The decimal places of one kind of record, in a supplier's latest D0400 of the run. */
export async function printedPlaces(
  db: Database,
  runNumber: number,
  supplierId: string | undefined,
  group: Group = SEZ,
): Promise<number> {
  const layouts = asRecorded(FLOWS, await editionOfLatest(db, runNumber, D0400.flow, supplierId));
  return volumePlacesOf(layouts.layoutToWrite(D0400.flow, D0400.role), group);
}

export function loadUnitVolumes(db: Database, outline: RunOutline, units: readonly BmUnit[]): Promise<RunVolumes> {
  return loadVolumes(db, outline, units, units.length > 0 ? ['unitSeries'] : []);
}

export function volumesOf(run: RunVolumes, unit: BmUnit, cccId: number | undefined): UnitVolumes {
  return { ...unit, classes: run.classesOf(unit).filter(({ ccc }) => ccc.id === (cccId ?? ccc.id)) };
}
