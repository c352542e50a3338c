// How volumes over a range are grouped, whether they come from the database or from files.

import type { IsoDate } from '../domain/calendar.js';
import { currentRuns, type RunName } from '../domain/current-run.js';
import type { BmUnit } from '../domain/standing-data.js';
import { DIMENSIONS, type Dimension } from '../resources/analysis.js';
import { getOrAdd, sortedBy } from '../support/collections.js';

export type UnitIds = Pick<BmUnit, 'id' | 'supplierId' | 'gspGroupId'>;
export type KeyDimension = Exclude<Dimension, 'period'>;

export interface GroupedRow<Sums> {
  /** There is one for each of the key dimensions. */
  readonly keys: readonly (string | number)[];
  readonly sums: Sums;
}

/** The dimensions that tell one row of sums from another, in the order of their columns. Each row has all the periods. */
export const keyDimensions = (by: readonly Dimension[]): KeyDimension[] =>
  DIMENSIONS.filter((each) => each !== 'period').filter((each) => by.includes(each));

/** For each date, its current run; or with a code, its latest run of that code. */
export const runsToUse = <Run extends RunName>(runs: readonly Run[], code: string | undefined): Map<IsoDate, Run> =>
  currentRuns(runs.filter((run) => code === undefined || run.settlementCode === code));

/** One date's rows. */
export class Grouping<Sums> {
  readonly #dimensions: readonly KeyDimension[];
  readonly #rows = new Map<string, GroupedRow<Sums>>();

  constructor(
    by: readonly Dimension[],
    private readonly newSums: () => Sums,
  ) {
    this.#dimensions = keyDimensions(by);
  }

  #keysOf({ id, supplierId, gspGroupId }: UnitIds, cccId: number): (string | number)[] {
    const keys = { supplier: supplierId, gspGroup: gspGroupId, bmUnit: id, ccc: cccId };
    return this.#dimensions.map((dimension) => keys[dimension]);
  }

  /** It sorts as the rows do. Without a class, it is the same for units that share their rows. */
  sortKeyOf(unit: UnitIds, cccId = 0): string {
    return this.#keysOf(unit, cccId)
      .map((key) => (typeof key === 'number' ? String(key).padStart(3) : key))
      .join(' ');
  }

  /** The sums of the row that a unit, or one of its classes, belongs to. */
  sumsOf(unit: UnitIds, cccId = 0): Sums {
    const newRow = (): GroupedRow<Sums> => ({ keys: this.#keysOf(unit, cccId), sums: this.newSums() });
    return getOrAdd(this.#rows, this.sortKeyOf(unit, cccId), newRow).sums;
  }

  /** A row of one class has its export positive, as the files do. Any other row is import less export. */
  signOf(direction: () => 1 | -1): 1 | -1 {
    return this.#dimensions.includes('ccc') ? 1 : direction();
  }

  /** A supplier that is open but idle has a day of zeros, so that the day does not look missing. */
  get lacksDayRow(): boolean {
    return this.#rows.size === 0 && this.#dimensions.length === 0;
  }

  addDayRow(): void {
    this.#rows.set('', { keys: [], sums: this.newSums() });
  }

  get rows(): GroupedRow<Sums>[] {
    return sortedBy(this.#rows, ([sortKey]) => sortKey).map(([, row]) => row);
  }
}
