import { BLOCK_WRITERS } from '../dip/writing.js';
import type { Caller } from '../resources/callers.js';
import { Problem } from '../resources/problems.js';
import type { WrittenReport } from '../resources/reports.js';
import { loadVisibleOutline } from '../store/access/visibility.js';
import type { Database } from '../store/postgres/database.js';
import { type Filters, loadUnitVolumes, requireOneSupplier, unitsInScope } from './scope.js';

export interface ReportQuery extends Pick<Filters, 'supplier' | 'gspGroup'> {
  readonly runNumber: number;
  readonly report: WrittenReport;
}

/** The GSP Groups of the supplier's D0400, in its order. */
export async function groupsOfReport(db: Database, caller: Caller, query: ReportQuery): Promise<string[]> {
  requireOneSupplier(caller, query);
  const outline = await loadVisibleOutline(db, caller, query.runNumber);
  const withUnits = new Set((await unitsInScope(db, caller, [outline], query)).flat().map((unit) => unit.gspGroupId));
  return outline.gspGroups
    .map(({ id }) => id)
    .filter((id) => withUnits.has(id))
    .sort();
}

/** One GSP Group's block, as JSON. */
export async function reportBlock(
  db: Database,
  caller: Caller,
  query: ReportQuery & { readonly gspGroup: string },
): Promise<Uint8Array> {
  requireOneSupplier(caller, query);
  const outline = await loadVisibleOutline(db, caller, query.runNumber);
  const units = (await unitsInScope(db, caller, [outline], query)).flat();
  const supplierId = units[0]?.supplierId ?? '';
  const run = await loadUnitVolumes(db, outline, units);
  const [own] = run.groupsOf(supplierId);
  if (!own) throw new Problem('not-found', `The supplier has no BM Unit in that GSP Group in run ${query.runNumber}.`);
  return Buffer.from(JSON.stringify(BLOCK_WRITERS[query.report](run, supplierId, own)));
}
