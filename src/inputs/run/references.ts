import type { IsoDate } from '../../domain/calendar.js';
import { MOST_PERIODS, settlementDay } from '../../domain/settlement-day.js';
import {
  type BmUnit,
  type Ccc,
  type Distributor,
  effectiveOn,
  type GspGroup,
  isEffectiveOn,
  type StandingKind,
  type Supplier,
  withBuiltInGroups,
} from '../../domain/standing-data.js';
import { byId, sortedBy } from '../../support/collections.js';
import type { Diagnostics } from '../diagnostics.js';
import { placeOf, type ReadRow } from '../rows.js';
import {
  dataOf,
  hasEveryId,
  reportEmptyTable,
  type StandingTables,
  type Table,
  UNREADABLE,
} from '../standing/tables.js';
import type { RunIdentity } from './row-context.js';

const NOUNS: Record<StandingKind, string> = {
  'gsp-groups': 'GSP Group',
  suppliers: 'supplier',
  distributors: 'distributor',
  'bm-units': 'BM Unit',
  cccs: 'class',
};

/** The ids of one kind that a run's rows may name. */
class KnownIds<Item extends { readonly id: string | number }> {
  readonly effective: Map<Item['id'], Item>;
  readonly #everKnown: Set<Item['id']>;
  /** Ids whose own row is faulty. Naming one is no further fault. */
  readonly #doubtful: Set<Item['id']>;
  /** It is false once an id's absence proves nothing more. */
  #hasEveryId: boolean;

  constructor(
    private readonly kind: StandingKind,
    effective: readonly Item[],
    table: Table<Item>,
    private readonly diagnostics: Diagnostics,
    private readonly whyNotEffective: (id: Item['id']) => string | undefined,
  ) {
    this.effective = byId(effective);
    this.#everKnown = new Set(table.rows.map(({ row }) => row.id));
    this.#doubtful = new Set(table.rows.filter(({ faulty }) => faulty.length > 0).map(({ row }) => row.id));
    this.#hasEveryId = hasEveryId(table);
  }

  find(read: ReadRow<unknown>, column: string, id: Item['id']): Item | undefined {
    if (read.faulty.includes(column)) return undefined;
    const item = this.effective.get(id);
    if (item || !this.#hasEveryId || this.#doubtful.has(id)) return item;
    if (this.#everKnown.size === 0 && this.effective.size === 0) {
      reportEmptyTable(this.kind, read, id, this.diagnostics);
      this.#hasEveryId = false;
    } else if (!this.#everKnown.has(id)) {
      const message = `${id} is not a known ${NOUNS[this.kind]}; correct it, or add it to the standing data`;
      this.diagnostics.fault(placeOf(read, column), 'unknown-reference', message);
    } else {
      const reason = this.whyNotEffective(id);
      if (reason) this.diagnostics.fault(placeOf(read, column), 'not-effective', `${NOUNS[this.kind]} ${id} ${reason}`);
    }
    return undefined;
  }
}

/** What a run's rows are checked against. Without a date, any standing row and any period up to 50 will do. */
export class References {
  readonly date: IsoDate | undefined;
  readonly periodCount: number;
  readonly gspGroups: KnownIds<GspGroup>;
  readonly suppliers: KnownIds<Supplier>;
  readonly distributors: KnownIds<Distributor>;
  readonly bmUnits: KnownIds<BmUnit>;
  readonly cccs: KnownIds<Ccc>;
  /** The run's own groups. It is undefined if the takes and factors could not be read. */
  runGroupIds: ReadonlySet<string> | undefined;

  constructor(
    tables: StandingTables,
    readonly run: RunIdentity,
    private readonly diagnostics: Diagnostics,
  ) {
    const date = run.settlementDate;
    this.date = date;
    this.periodCount = date ? settlementDay(date).periods.length : MOST_PERIODS;
    const all = dataOf(tables);
    const data = date ? effectiveOn(all, date) : all;
    const notOnTheDay = (): string => `is not effective on ${date}; correct the row, or its dates in the standing data`;
    const unitsOnTheDay = byId(all['bm-units'].filter((unit) => !date || isEffectiveOn(unit, date)));
    const soundSuppliers = tables.suppliers.whole && all.suppliers.length === tables.suppliers.rows.length;
    const supplierIds = new Set(all.suppliers.map(({ id }) => id));
    this.gspGroups = new KnownIds(
      'gsp-groups',
      withBuiltInGroups(data['gsp-groups']),
      tables['gsp-groups'],
      diagnostics,
      notOnTheDay,
    );
    // If there are BM Units, the lack of suppliers has been reported with them.
    const suppliers =
      tables.suppliers.rows.length === 0 && tables['bm-units'].rows.length > 0 ? UNREADABLE : tables.suppliers;
    this.suppliers = new KnownIds<Supplier>('suppliers', data.suppliers, suppliers, diagnostics, notOnTheDay);
    this.distributors = new KnownIds<Distributor>(
      'distributors',
      data.distributors,
      tables.distributors,
      diagnostics,
      notOnTheDay,
    );
    this.cccs = new KnownIds<Ccc>('cccs', data.cccs, tables.cccs, diagnostics, notOnTheDay);
    this.bmUnits = new KnownIds<BmUnit>('bm-units', data['bm-units'], tables['bm-units'], diagnostics, (id) => {
      const supplierId = unitsOnTheDay.get(id)?.supplierId;
      if (supplierId === undefined) return notOnTheDay();
      return soundSuppliers && supplierIds.has(supplierId)
        ? `belongs to ${supplierId}, which ${notOnTheDay()}`
        : undefined;
    });
  }

  /** The units in the run's groups, in order of supplier. */
  unitsOfRun(): BmUnit[] {
    return sortedBy(
      [...this.bmUnits.effective.values()].filter((unit) => this.runGroupIds?.has(unit.gspGroupId) ?? true),
      (unit) => unit.supplierId,
      (unit) => unit.id,
    );
  }

  classesInOrder(): Ccc[] {
    return sortedBy(this.cccs.effective.values(), (ccc) => ccc.id);
  }

  hasPeriod(read: ReadRow<{ readonly period: number }>): boolean {
    const { period } = read.row;
    if (read.faulty.includes('period')) return false;
    if (period >= 1 && period <= this.periodCount) return true;
    const day = this.date ? `${this.date}, which has` : 'any day, the longest of which has';
    const message =
      period < 1
        ? `${period} is before the first period; number them from 1`
        : `${period} is past the end of ${day} ${this.periodCount} periods`;
    this.diagnostics.fault(placeOf(read, 'period'), 'period-out-of-range', message);
    return false;
  }

  /** `subject` leads the message, as in "2__AALFA000 is in _A, which". */
  isRunGroup(read: ReadRow<unknown>, column: string, groupId: string, subject: string): boolean {
    if (this.runGroupIds?.has(groupId) ?? true) return true;
    if (!this.gspGroups.effective.has(groupId)) return false;
    const message = `${subject} has neither takes nor factors in this run; add them, or remove the row`;
    this.diagnostics.fault(placeOf(read, column), 'group-not-in-run', message);
    return false;
  }
}
