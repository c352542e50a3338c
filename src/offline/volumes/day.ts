import { MULTIPLIER_PLACES } from '../../domain/correction.js';
import { roundVolumes } from '../../domain/numbers/fast-rounding.js';
import { addInto, zeros } from '../../domain/numbers/period-values.js';
import { powerOfTen, type Whole } from '../../domain/numbers/whole.js';
import { settlementDay } from '../../domain/settlement-day.js';
import { D0400 } from '../../flows/d0400/layout.js';
import { Grouping } from '../../volumes/grouping.js';
import { rowWriter, type TableDay, type TableShape } from '../../volumes/table.js';
import { EarlierFactors } from './changes.js';
import type { ClassDay, DayVolumes, UnitDay } from './unit-days.js';

const EXACT_UNITS_IN_A_WATT_HOUR = powerOfTen(MULTIPLIER_PLACES);

export interface UnitFilters {
  readonly gspGroup?: string;
  readonly bmUnit?: string;
  readonly ccc?: number;
}

/** One supplier's units in one run. */
export interface SupplierRun {
  /** By GSP Group and id. */
  readonly units: ReadonlyMap<string, UnitDay>;
  directionOf(cccId: number): 1 | -1;
}

type Sums = Record<'uncorrected' | 'corrected' | 'change' | 'dueToVolume', Whole[]>;

/** One date's rows, to which each supplier is added in turn. */
export class DayFromFiles {
  readonly #grouping: Grouping<Sums>;
  #places: number | undefined;
  #hasWantedUnit = false;

  constructor(
    private readonly query: TableShape & UnitFilters,
    private readonly day: TableDay,
  ) {
    const count = settlementDay(day.run.settlementDate).periods.length;
    const changeCount = day.against ? count : 0;
    this.#grouping = new Grouping(query.by, () => ({
      uncorrected: zeros(count),
      corrected: zeros(count),
      change: zeros(changeCount),
      dueToVolume: zeros(changeCount),
    }));
  }

  addVolumes({ units, directionOf }: SupplierRun): void {
    const needsClasses = this.query.by.includes('ccc') || this.query.ccc !== undefined;
    for (const unit of this.#wantedUnits(units)) {
      const [classes, { total }] = [this.#wantedClasses(unit), unit];
      this.#hasWantedUnit = true;
      // A unit's printed total was rounded once, and so is nearer the truth than the sum of its printed classes.
      if (total && !needsClasses && classes.every(({ places }) => places <= total.places))
        this.#add(unit, undefined, total, 1);
      else
        for (const each of classes)
          this.#add(
            unit,
            each.cccId,
            each,
            this.#grouping.signOf(() => directionOf(each.cccId)),
          );
    }
  }

  /** A class that only one of the runs has changes by volume alone. */
  addChanges(now: SupplierRun, before: SupplierRun): void {
    const factors = new EarlierFactors(before.units.values(), before.directionOf);
    for (const [run, other, sideSign] of [
      [now, before, 1],
      [before, now, -1],
    ] as const) {
      for (const [key, unit] of run.units) {
        for (const each of this.#isWanted(unit) ? this.#wantedClasses(unit) : []) {
          const { change, dueToVolume } = this.#grouping.sumsOf(unit, each.cccId);
          const sign = this.#grouping.signOf(() => run.directionOf(each.cccId)) === sideSign ? 1 : -1;
          const partner = other.units.get(key)?.classes.get(each.cccId);
          addInto(change, each.corrected(), sign);
          if (!partner) addInto(dueToVolume, each.corrected(), sign);
          else if (run === now) addInto(dueToVolume, factors.dueToVolume(unit, partner, each), sign);
        }
      }
    }
  }

  *text(): Generator<Buffer> {
    if (this.#grouping.lacksDayRow && (this.query.bmUnit === undefined || this.#hasWantedUnit))
      this.#grouping.addDayRow();
    const places = this.#places ?? D0400.volumePlaces;
    const write = rowWriter(this.query, this.day, places);
    const exact = (wattHours: Whole = 0): bigint => BigInt(wattHours) * EXACT_UNITS_IN_A_WATT_HOUR;
    for (const { keys, sums } of this.#grouping.rows) {
      yield write({
        keys,
        uncorrected: roundVolumes(sums.uncorrected, places),
        corrected: roundVolumes(sums.corrected, places),
        changeAt: (index) => ({ total: exact(sums.change[index]), dueToVolume: exact(sums.dueToVolume[index]) }),
      });
    }
  }

  #add(unit: UnitDay, cccId: number | undefined, volumes: DayVolumes, sign: 1 | -1): void {
    const { uncorrected, corrected } = this.#grouping.sumsOf(unit, cccId);
    addInto(uncorrected, volumes.uncorrected(), sign);
    addInto(corrected, volumes.corrected(), sign);
    this.#places = Math.max(this.#places ?? 0, volumes.places);
  }

  #isWanted({ id, gspGroupId }: UnitDay): boolean {
    const { gspGroup = gspGroupId, bmUnit = id } = this.query;
    return gspGroup === gspGroupId && bmUnit === id;
  }

  #wantedUnits(units: SupplierRun['units']): UnitDay[] {
    return [...units.values()].filter((unit) => this.#isWanted(unit));
  }

  #wantedClasses({ classes }: UnitDay): ClassDay[] {
    return [...classes.values()].filter(({ cccId }) => cccId === (this.query.ccc ?? cccId));
  }
}
