import { directionName } from '../domain/correction.js';
import { abs, formatScaled } from '../domain/numbers/whole.js';
import { printedClass, printedNet } from '../domain/printed-volumes.js';
import type { UnitVolumes } from '../domain/run-volumes.js';
import type { SettlementDay } from '../domain/settlement-day.js';
import { SEZ, UNIT_PERIOD } from '../flows/d0400/layout.js';
import type { Group } from '../flows/layout.js';
import type { DayVolumes, PeriodVolumes } from '../resources/analysis.js';
import type { Caller } from '../resources/callers.js';
import { loadVisibleOutline } from '../store/access/visibility.js';
import type { Database } from '../store/postgres/database.js';
import { sortedBy } from '../support/collections.js';
import { Largest } from './largest.js';
import {
  type Filters,
  loadUnitVolumes,
  printedPlaces,
  requireOneSupplier,
  requirePeriod,
  unitsInScope,
  volumesOf,
} from './scope.js';

export interface DayQuery extends Filters {
  readonly runNumber: number;
}

export interface PeriodQuery extends DayQuery {
  readonly period: number;
  readonly limit: number;
}

async function load(
  db: Database,
  caller: Caller,
  query: DayQuery,
  printedAs: Group,
): Promise<{ day: SettlementDay; units: UnitVolumes[]; places: number }> {
  requireOneSupplier(caller, query);
  const outline = await loadVisibleOutline(db, caller, query.runNumber);
  const units = sortedBy((await unitsInScope(db, caller, [outline], query)).flat(), (unit) => unit.id);
  const run = await loadUnitVolumes(db, outline, units);
  return {
    day: run.day,
    places: await printedPlaces(db, query.runNumber, units[0]?.supplierId, printedAs),
    units: units.map((unit) => volumesOf(run, unit, query.ccc)).filter(({ classes }) => classes.length > 0),
  };
}

/** One supplier's net volume in each period, before and after correction. */
export async function dayVolumes(db: Database, caller: Caller, query: DayQuery): Promise<DayVolumes> {
  const { day, units, places } = await load(db, caller, query, UNIT_PERIOD);
  const [before, after] = printedNet(
    units.flatMap((unit) => unit.classes),
    day.periods.length,
    places,
  ).periods;
  return {
    periods: day.periods.map(({ id, label }, i) => ({
      period: id,
      label,
      uncorrected: formatScaled(before[i] ?? 0, places),
      corrected: formatScaled(after[i] ?? 0, places),
    })),
    bmUnits: units.map(({ id, gspGroupId }) => ({ id, gspGroup: gspGroupId })),
  };
}

/** The units and classes that make up one period of it. */
export async function periodVolumes(db: Database, caller: Caller, query: PeriodQuery): Promise<PeriodVolumes> {
  const { day, units, places } = await load(db, caller, query, SEZ);
  requirePeriod(day, query.period);
  const largest = new Largest<PeriodVolumes['volumes'][number]>(query.limit);
  for (const unit of units) {
    for (const series of unit.classes) {
      const [before, after] = printedClass(series, places).periods.flatMap(
        (values) => values?.[query.period - 1] ?? [],
      );
      const volume = { bmUnit: unit.id, ccc: series.ccc.id, direction: directionName(series.ccc) };
      largest.add(abs(BigInt(after ?? 0)), {
        ...volume,
        uncorrected: formatScaled(before ?? 0, places),
        corrected: formatScaled(after ?? 0, places),
      });
    }
  }
  return { volumeCount: largest.count, volumes: largest.items() };
}
