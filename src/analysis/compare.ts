import { abs } from '../domain/numbers/whole.js';
import type { RunOutline } from '../domain/run.js';
import type { ClassVolumes } from '../domain/run-volumes.js';
import { settlementDay } from '../domain/settlement-day.js';
import type { BmUnit } from '../domain/standing-data.js';
import { type Change, type Comparison, DIMENSIONS, type Dimension } from '../resources/analysis.js';
import type { Caller } from '../resources/callers.js';
import { Problem } from '../resources/problems.js';
import { loadVisibleOutline } from '../store/access/visibility.js';
import type { Database } from '../store/postgres/database.js';
import { getOrAdd, groupBy, sortedBy } from '../support/collections.js';
import { Largest } from './largest.js';
import { Movement } from './movement.js';
import { type Filters, loadUnitVolumes, requirePeriod, unitsInScope, volumesOf } from './scope.js';

export interface CompareQuery extends Filters {
  readonly beforeRun: number;
  readonly afterRun: number;
  readonly by: readonly Dimension[];
  readonly period?: number;
  readonly limit: number;
  readonly offset: number;
}

type Keys = Pick<Change, Exclude<Dimension, 'period'>>;

/** One unit's class in the earlier run and in the later. */
interface Pair {
  readonly keys: Keys;
  readonly sides: (ClassVolumes | undefined)[];
}

/** The rows that share their keys: one for each period, or one for the day. */
interface Rows {
  readonly keys: Keys;
  readonly movements: Map<number | undefined, Movement>;
  inEarlier: boolean;
  inLater: boolean;
}

async function pairsOf(
  db: Database,
  outlines: readonly RunOutline[],
  units: readonly (BmUnit[] | undefined)[],
  cccId: number | undefined,
): Promise<Pair[]> {
  const pairs = new Map<string, Pair>();
  for (const [side, outline] of outlines.entries()) {
    const run = await loadUnitVolumes(db, outline, units[side] ?? []);
    for (const unit of units[side] ?? []) {
      for (const series of volumesOf(run, unit, cccId).classes) {
        const keys = { supplier: unit.supplierId, gspGroup: unit.gspGroupId, bmUnit: unit.id, ccc: series.ccc.id };
        getOrAdd(pairs, `${unit.gspGroupId} ${unit.id} ${String(keys.ccc).padStart(3)}`, () => ({
          keys,
          sides: [],
        })).sides[side] = series;
      }
    }
  }
  return sortedBy(pairs, ([key]) => key).map(([, pair]) => pair);
}

async function outlinesToCompare(
  db: Database,
  caller: Caller,
  { beforeRun, afterRun }: CompareQuery,
): Promise<[RunOutline, RunOutline]> {
  const [earlier, later] = [
    await loadVisibleOutline(db, caller, beforeRun),
    await loadVisibleOutline(db, caller, afterRun),
  ];
  if (earlier.details.settlementDate !== later.details.settlementDate) {
    const dates = `Run ${beforeRun} is for ${earlier.details.settlementDate} and run ${afterRun} for ${later.details.settlementDate}`;
    throw new Problem('unprocessable', `${dates}; choose two runs of one settlement date.`);
  }
  return [earlier, later];
}

/** What moved between two runs, largest first. It works through one supplier at a time, to bound memory. */
export async function compare(db: Database, caller: Caller, query: CompareQuery): Promise<Comparison> {
  const outlines = await outlinesToCompare(db, caller, query);
  const day = settlementDay(outlines[0].details.settlementDate);
  const periods = query.period === undefined ? day.periods : [requirePeriod(day, query.period)];
  const implied: readonly Dimension[] = query.by.includes('bmUnit') ? ['supplier', 'gspGroup'] : [];
  const by = DIMENSIONS.filter((dimension) => query.by.includes(dimension) || implied.includes(dimension));
  const [byPeriod, isNet] = [by.includes('period'), !by.includes('ccc')];
  const keyNames = by.filter((dimension) => dimension !== 'period');
  const units = (await unitsInScope(db, caller, outlines, query)).map((all) => groupBy(all, (unit) => unit.supplierId));
  const total = new Movement();
  const open = new Map<string, Rows>();
  const largest = new Largest<{ rows: Rows; period: number | undefined; movement: Movement }>(
    query.offset + query.limit,
  );

  function closeRows(): void {
    for (const rows of open.values()) {
      for (const [period, movement] of rows.movements) {
        if (!movement.isStill || rows.inEarlier !== rows.inLater)
          largest.add(abs(movement.after - movement.before), { rows, period, movement });
      }
      rows.movements.clear();
    }
    open.clear();
  }

  for (const supplierId of [...new Set(units.flatMap((side) => [...side.keys()]))].sort()) {
    const own = units.map((side) => side.get(supplierId));
    for (const pair of await pairsOf(db, outlines, own, query.ccc)) {
      const [earlier, later] = pair.sides;
      const keys: Keys = Object.fromEntries(keyNames.map((name) => [name, pair.keys[name]]));
      const rows = getOrAdd(open, Object.values(keys).join(' '), () => ({
        keys,
        movements: new Map(),
        inEarlier: false,
        inLater: false,
      }));
      rows.inEarlier ||= earlier !== undefined;
      rows.inLater ||= later !== undefined;
      for (const { id } of periods) {
        total.add(earlier, later, id - 1, true);
        getOrAdd(rows.movements, byPeriod ? id : undefined, () => new Movement()).add(earlier, later, id - 1, isNet);
      }
      // Rows are closed as soon as no later pair can add to them.
      if (by.includes('bmUnit') && by.includes('ccc')) closeRows();
    }
    if (by.includes('supplier')) closeRows();
  }
  closeRows();
  const changes = largest
    .items()
    .slice(query.offset)
    .map(({ rows, period, movement }): Change => {
      const presence = rows.inEarlier && rows.inLater ? 'both' : rows.inEarlier ? 'only-before' : 'only-after';
      return { ...rows.keys, period, presence, ...movement.amounts };
    });
  const end = query.offset + query.limit;
  const { beforeRun, afterRun } = query;
  return {
    settlementDate: day.date,
    beforeRun,
    afterRun,
    by,
    total: total.amounts,
    changeCount: largest.count,
    changes,
    next: largest.count > end ? end : null,
  };
}
