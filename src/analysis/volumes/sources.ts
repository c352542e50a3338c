import { LRUCache } from 'lru-cache';
import { directionOf, type Factors, MULTIPLIER_PLACES, UNIT_FACTOR } from '../../domain/correction.js';
import type { RunName } from '../../domain/current-run.js';
import { type Multipliers, splitMultipliers } from '../../domain/numbers/fast-rounding.js';
import { addInto } from '../../domain/numbers/period-values.js';
import { powerOfTen } from '../../domain/numbers/whole.js';
import type { RunOutline } from '../../domain/run.js';
import type { ClassVolumes, RunVolumes } from '../../domain/run-volumes.js';
import { settlementDay } from '../../domain/settlement-day.js';
import type { BmUnit } from '../../domain/standing-data.js';
import type { WeightedUnitSummary } from '../../domain/summary.js';
import type { Dimension } from '../../resources/analysis.js';
import type { Caller } from '../../resources/callers.js';
import { isInScope } from '../../screening/rule.js';
import type { Database } from '../../store/postgres/database.js';
import { loadCorrections, loadOutline } from '../../store/runs/outline.js';
import { loadWeightedSummary } from '../../store/runs/summaries.js';
import { getOrAdd, present } from '../../support/collections.js';
import type { Grouping, UnitIds } from '../../volumes/grouping.js';
import { type Filters, loadUnitVolumes, suppliersInScope, unitsOfRun, volumesOf } from '../scope.js';
import type { RowSums } from './exact-sum.js';

const UNITS_AT_ONCE = 200;

export interface DayTask extends Filters {
  readonly by: readonly Dimension[];
  readonly run: RunName;
  readonly against: RunName | undefined;
}

/** A day's BM Units, and a way to add some of them up. */
export interface DaySource<Unit extends UnitIds> {
  readonly units: readonly Unit[];
  addUp(units: readonly Unit[], grouping: Grouping<RowSums>): Promise<void>;
}

/** corrected = volume + (factor - 1) x volume x weight, so a unit's four sums give it exactly, with none of its classes. */
export async function fromSummary(
  db: Database,
  caller: Caller,
  task: DayTask,
): Promise<DaySource<WeightedUnitSummary>> {
  const all: WeightedUnitSummary[] = [];
  // An undefined id stands for every supplier.
  for (const supplierId of suppliersInScope(caller, task) ?? [undefined])
    all.push(...(await loadWeightedSummary(db, task.run, supplierId)).units);
  // The factors are read second: if the run was purged before its summary was read, that shows here.
  const corrections = await loadCorrections(db, task.run.runNumber);

  const timesOne = splitMultipliers(
    settlementDay(task.run.settlementDate).periods.map(() => powerOfTen(MULTIPLIER_PLACES)),
  );
  const multipliers = new Map<string, Multipliers>();
  const factorLessOne = (gspGroupId: string, factor: keyof Factors): Multipliers =>
    getOrAdd(multipliers, gspGroupId + factor, () =>
      splitMultipliers(present(corrections.get(gspGroupId), gspGroupId).map((each) => each[factor] - UNIT_FACTOR)),
    );
  return {
    units: all.filter((unit) => isInScope(unit, task)),
    async addUp(units, grouping) {
      for (const unit of units) {
        const { uncorrected, corrected } = grouping.sumsOf(unit);
        addInto(addInto(uncorrected, unit.imports), unit.exports, -1);
        corrected.add(unit.imports, timesOne, 1);
        corrected.add(unit.exports, timesOne, -1);
        corrected.add(unit.weightedImports, factorLessOne(unit.gspGroupId, 'importFactor'), 1);
        corrected.add(unit.weightedExports, factorLessOne(unit.gspGroupId, 'exportFactor'), -1);
      }
    },
  };
}

/** A published run never changes, and its number is never used again. A long day is asked for in several parts. */
const recentOutlines = new LRUCache<number, RunOutline>({ max: 4 });

async function outlineOf(db: Database, { runNumber }: RunName): Promise<RunOutline> {
  const outline = recentOutlines.get(runNumber) ?? (await loadOutline(db, runNumber));
  recentOutlines.set(runNumber, outline);
  return outline;
}

/** A unit in the run, in the run that it is held against, or in both. */
interface UnitPair extends UnitIds {
  readonly sides: [now?: BmUnit, before?: BmUnit];
}

export async function fromSeries(db: Database, caller: Caller, task: DayTask): Promise<DaySource<UnitPair>> {
  const isAgainstItself = task.against?.runNumber === task.run.runNumber;
  const runs = [task.run, ...(task.against && !isAgainstItself ? [task.against] : [])];
  const sides = await Promise.all(
    runs.map(async (run) => ({
      units: await unitsOfRun(db, caller, run.runNumber, task),
      outline: await outlineOf(db, run),
    })),
  );
  const pairs = new Map<string, UnitPair>();
  for (const [side, { units }] of sides.entries()) {
    for (const unit of units)
      getOrAdd(
        pairs,
        `${unit.supplierId} ${unit.gspGroupId} ${unit.id}`,
        (): UnitPair => ({ ...unit, sides: [] }),
      ).sides[side] = unit;
  }

  function addPair(pair: UnitPair, runVolumes: readonly RunVolumes[], grouping: Grouping<RowSums>): void {
    const signOf = ({ ccc }: ClassVolumes): 1 | -1 => grouping.signOf(() => directionOf(ccc));
    const [now = [], before = []] = runVolumes.map((run, side) =>
      pair.sides[side] ? volumesOf(run, pair.sides[side], task.ccc).classes : [],
    );
    for (const series of before)
      grouping.sumsOf(pair, series.ccc.id).before.add(series.volumes, series.multipliers, signOf(series));
    for (const series of now) {
      const row = grouping.sumsOf(pair, series.ccc.id);
      addInto(row.uncorrected, series.volumes, signOf(series));
      row.corrected.add(series.volumes, series.multipliers, signOf(series));
      if (runs.length > 1)
        row.atOldFactors.add(
          series.volumes,
          (before.find(({ ccc }) => ccc.id === series.ccc.id) ?? series).multipliers,
          signOf(series),
        );
    }
  }

  return {
    units: [...pairs.values()],
    async addUp(units, grouping) {
      for (let at = 0; at < units.length; at += UNITS_AT_ONCE) {
        const batch = units.slice(at, at + UNITS_AT_ONCE);
        const runVolumes = await Promise.all(
          sides.map(({ outline }, side) =>
            loadUnitVolumes(
              db,
              outline,
              batch.flatMap((pair) => pair.sides[side] ?? []),
            ),
          ),
        );
        for (const pair of batch) addPair(pair, runVolumes, grouping);
      }
    },
  };
}
