// A hot path, held to plain sums by test/inputs/volumes.test.ts.

import { zeros } from '../../domain/numbers/period-values.js';
import { add, type Whole } from '../../domain/numbers/whole.js';
import type { Series } from '../../domain/run.js';
import type { BmUnit, Ccc } from '../../domain/standing-data.js';
import { LIMITS } from '../../resources/limits.js';
import { getOrAdd, present } from '../../support/collections.js';

const PAGE_BITS = 12;
const PAGE_SERIES = 1 << PAGE_BITS;
const WORD = 2 ** 32;

interface Page {
  /** For each series and period: the volume's low word, then its MSID count plus 1, so that 0 means no row. */
  readonly cells: Int32Array;
  /** What the low word leaves over, in units of 2^32 Wh. Most pages never need it. */
  high: Int16Array | undefined;
}

export interface ClassTotal extends Series {
  readonly ccc: Ccc;
  readonly volumes: Whole[];
  readonly msidCounts: Whole[];
}

/** A run's volume rows by unit, class and period, in 8 bytes apiece. Units and classes go by their place in the lists. */
export class VolumeGrid {
  rows = 0;
  seriesCount = 0;
  /** For each unit and class, its series' number plus 1. */
  readonly #slots: Int32Array;
  readonly #pages: Page[] = [];
  /** Where the series of the latest row that was added starts. */
  #latestCells: Int32Array = new Int32Array(0);
  #latestStart = 0;

  constructor(
    readonly units: readonly BmUnit[],
    readonly cccs: readonly Ccc[],
    readonly periodCount: number,
  ) {
    this.#slots = new Int32Array(units.length * cccs.length);
  }

  /** False if the row repeats another, or if the grid is full. */
  add(unit: number, ccc: number, period: number, wattHours: number, msidCount: number): boolean {
    const slot = unit * this.cccs.length + ccc;
    const series = (this.#slots[slot] || this.#open(slot)) - 1;
    const page = this.#pages[series >> PAGE_BITS];
    const at = (series & (PAGE_SERIES - 1)) * this.periodCount + period - 1;
    if (page === undefined || page.cells[2 * at + 1] !== 0) return false;
    const low = wattHours | 0;
    page.cells[2 * at] = low;
    page.cells[2 * at + 1] = msidCount + 1;
    if (low !== wattHours) {
      page.high ??= new Int16Array(PAGE_SERIES * this.periodCount);
      page.high[at] = (wattHours - low) / WORD;
    }
    this.#latestCells = page.cells;
    this.#latestStart = 2 * (at - period + 1);
    this.rows++;
    return true;
  }

  /** As `add`, for the latest row's unit and class, and a volume that fits one word. */
  addToLatest(period: number, wattHours: number, msidCount: number): boolean {
    const cells = this.#latestCells;
    const at = this.#latestStart + 2 * period - 2;
    if (cells[at + 1] !== 0) return false;
    cells[at] = wattHours;
    cells[at + 1] = msidCount + 1;
    this.rows++;
    return true;
  }

  get isOverfull(): boolean {
    return this.seriesCount > LIMITS.series;
  }

  #open(slot: number): number {
    if (this.isOverfull) return 0;
    if (this.seriesCount % PAGE_SERIES === 0) {
      // Memory that is read before it is first written costs the kernel two faults, so it is filled.
      this.#pages.push({ cells: new Int32Array(2 * PAGE_SERIES * this.periodCount).fill(0), high: undefined });
    }
    this.#slots[slot] = ++this.seriesCount;
    return this.seriesCount;
  }

  /** Calls `use` for each of a unit's series, in the order of the classes. */
  #eachSeries(unitIndex: number, use: (ccc: Ccc, page: Page, start: number) => void): void {
    for (let c = 0, ccc = this.cccs[0]; ccc !== undefined; ccc = this.cccs[++c]) {
      const series = (this.#slots[unitIndex * this.cccs.length + c] ?? 0) - 1;
      if (series < 0) continue;
      const page = present(this.#pages[series >> PAGE_BITS], 'a page of volumes');
      use(ccc, page, (series & (PAGE_SERIES - 1)) * this.periodCount);
    }
  }

  seriesCountsBySupplier(): Map<string, number> {
    const counts = new Map<string, number>();
    for (const [index, { supplierId }] of this.units.entries()) {
      let count = counts.get(supplierId) ?? 0;
      for (let c = 0; c < this.cccs.length; c++) if (this.#slots[index * this.cccs.length + c]) count++;
      counts.set(supplierId, count);
    }
    return counts;
  }

  /** Each unit's series. They are copied out a unit at a time, since they take far more room than the grid does. */
  *series(): Generator<readonly Series[]> {
    for (const [index, unit] of this.units.entries()) {
      const own: Series[] = [];
      this.#eachSeries(index, (ccc, page, start) => {
        const [volumes, msidCounts] = [zeros(this.periodCount), zeros(this.periodCount)];
        copyOut(page, start, volumes, msidCounts);
        own.push({ ownerId: unit.id, cccId: ccc.id, volumes, msidCounts });
      });
      yield own;
    }
  }

  /** For each GSP Group: each class summed over its units, and which periods have a row at all. */
  totalsByGroup(): Map<string, { classes: Map<number, ClassTotal>; hasRow: Uint8Array }> {
    const groups: ReturnType<VolumeGrid['totalsByGroup']> = new Map();
    for (const [index, unit] of this.units.entries()) {
      const { classes, hasRow } = getOrAdd(groups, unit.gspGroupId, () => ({
        classes: new Map<number, ClassTotal>(),
        hasRow: new Uint8Array(this.periodCount),
      }));
      this.#eachSeries(index, (ccc, page, start) => {
        const total = getOrAdd(classes, ccc.id, () => ({
          ownerId: unit.gspGroupId,
          cccId: ccc.id,
          ccc,
          volumes: zeros(this.periodCount),
          msidCounts: zeros(this.periodCount),
        }));
        addOut(page, start, total, hasRow);
      });
    }
    return groups;
  }
}

function volumeAt({ cells, high }: Page, at: number): number {
  const low = cells[2 * at] ?? 0;
  return high === undefined ? low : low + (high[at] ?? 0) * WORD;
}

function copyOut(page: Page, start: number, volumes: Whole[], msidCounts: Whole[]): void {
  for (let i = 0, at = start; i < volumes.length; i++, at++) {
    const count = page.cells[2 * at + 1] ?? 0;
    volumes[i] = volumeAt(page, at);
    msidCounts[i] = count === 0 ? 0 : count - 1;
  }
}

function addOut(page: Page, start: number, { volumes, msidCounts }: ClassTotal, hasRow: Uint8Array): void {
  for (let i = 0, at = start; i < volumes.length; i++, at++) {
    const count = page.cells[2 * at + 1] ?? 0;
    if (count === 0) continue;
    volumes[i] = add(volumes[i] ?? 0, volumeAt(page, at));
    msidCounts[i] = add(msidCounts[i] ?? 0, count - 1);
    hasRow[i] = 1;
  }
}
