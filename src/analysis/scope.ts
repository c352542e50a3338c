import type { Settlement, UnitVolumes } from '../domain/settlement.js';
import type { BmUnit } from '../domain/standing-data.js';
import type { Caller } from '../resources/callers.js';
import { Problem } from '../resources/problems.js';
import { visibleSuppliers } from '../store/access/visibility.js';
import type { Database } from '../store/postgres/database.js';
import { loadSettlement } from '../store/runs/bulk.js';
import { loadUnits, type RunFrame } from '../store/runs/outline.js';

export interface Filters {
  readonly supplier?: string;
  readonly gspGroup?: string;
  readonly bmUnit?: string;
  readonly ccc?: number;
}

/** The BM Units of each run that match the filters and that the caller may see. */
export async function unitsInScope(
  db: Database,
  caller: Caller,
  frames: readonly RunFrame[],
  filters: Filters,
): Promise<BmUnit[][]> {
  const { supplier, gspGroup, bmUnit, ccc } = filters;
  const visible = visibleSuppliers(caller);
  const requireKnown = (
    noun: string,
    id: string | number | undefined,
    all: readonly { id: string | number }[],
  ): void => {
    // The id is not repeated, so that what is another's reads exactly as what does not exist.
    if (id !== undefined && !all.some((each) => each.id === id))
      throw new Problem('not-found', `There is no such ${noun} in the run.`);
  };
  requireKnown(
    'supplier',
    supplier,
    frames.flatMap((frame) => frame.suppliers).filter(({ id }) => visible?.includes(id) ?? true),
  );
  requireKnown(
    'GSP Group',
    gspGroup,
    frames.flatMap((frame) => frame.gspGroups),
  );
  requireKnown(
    'class',
    ccc,
    frames.flatMap((frame) => frame.cccs),
  );
  const filter = { supplierIds: supplier ? [supplier] : visible, gspGroupId: gspGroup, bmUnitId: bmUnit };
  const units = await Promise.all(frames.map((frame) => loadUnits(db, frame.details.runNumber, filter)));
  requireKnown('BM Unit', bmUnit, units.flat());
  return units;
}

export function settlementFor(db: Database, frame: RunFrame, units: readonly BmUnit[]): Promise<Settlement> {
  return loadSettlement(db, { ...frame, bmUnits: units }, units.length > 0 ? ['unitSeries'] : []);
}

export function volumesOf(run: Settlement, unit: BmUnit, cccId: number | undefined): UnitVolumes {
  return { ...unit, classes: run.classesOf(unit).filter(({ ccc }) => ccc.id === (cccId ?? ccc.id)) };
}
