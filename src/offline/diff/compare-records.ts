// Two sides' records, paired by their ids.

import {
  add,
  formatScaled,
  magnitude,
  multiply,
  subtract,
  VOLUME_PLACES,
  type Whole,
} from '../../domain/numbers/whole.js';
import { REPORT_PARAMETERS, RUN_DATE, RUN_NUMBER, USER_NAME } from '../../flows/fields.js';
import {
  type Column,
  identityOf,
  type KeyedRecord,
  type NumberColumn,
  printedValue,
} from '../../flows/keyed/keyed-record.js';

/** Two systems that agree on everything else have their own values for these. */
const IGNORED_FIELDS = new Set<string>([RUN_NUMBER, RUN_DATE, USER_NAME, REPORT_PARAMETERS].map(({ name }) => name));

export const [PRESENT, ABSENT] = ['present', 'absent'];

export interface RecordDifference {
  /** It is the built-in id, and is empty for a whole file. */
  readonly record: string;
  /** It is the ids from the top down, joined by `/`. */
  readonly key: string;
  /** It is empty for a record or a file that one side lacks. `left` and `right` are then `present` and `absent`. */
  readonly field: string;
  readonly left: string;
  readonly right: string;
  /** It is right less left for a number, and otherwise empty. */
  readonly difference: string;
}

export interface Rules {
  /** Volumes that are no further apart than this are the same. */
  readonly toleranceWattHours: Whole;
  /** The sides are of different forms, each of which has items that the other has not. */
  readonly isAcrossForms: boolean;
}

/** How far apart one field of one day's period records is, summed over the periods without signs. */
export interface Gap {
  readonly record: KeyedRecord;
  readonly field: string;
  readonly wattHours: Whole;
}

export interface Comparison {
  readonly differences: RecordDifference[];
  readonly gaps: Gap[];
  /** Each is a field that only one side's layout has, as `SUP spare`, with whether it is a number. */
  readonly uncompared: Map<string, boolean>;
}

const isEmpty = ({ values }: Column): boolean => values.every((value) => value === null);
const inWattHours = ({ places }: NumberColumn, value: Whole): Whole => multiply(value, 10 ** (VOLUME_PLACES - places));
const keyText = ({ key, periods }: KeyedRecord, index: number): string =>
  (periods ? [...key, periods[index]] : key).join('/');

/** The same period records, cut down to these periods and in their order. */
function withPeriods(record: KeyedRecord, periods: readonly number[]): KeyedRecord {
  const indexes = periods.map((period) => record.periods?.indexOf(period) ?? 0);
  const cut = (column: Column): Column =>
    column.kind === 'text'
      ? { ...column, values: indexes.map((index) => column.values[index] ?? '') }
      : { ...column, values: indexes.map((index) => column.values[index] ?? null) };
  const columns = Object.entries(record.columns).map(([field, column]) => [field, cut(column)]);
  return { ...record, periods, columns: Object.fromEntries(columns) };
}

class Comparer implements Comparison {
  readonly differences: RecordDifference[] = [];
  readonly gaps: Gap[] = [];
  readonly uncompared = new Map<string, boolean>();

  constructor(private readonly rules: Rules) {}

  addOneSided(record: KeyedRecord, side: 'left' | 'right', isListed: boolean): void {
    const [left, right] = side === 'left' ? [PRESENT, ABSENT] : [ABSENT, PRESENT];
    for (const index of isListed ? (record.periods?.keys() ?? [0]) : [])
      this.differences.push({ record: record.id, key: keyText(record, index), field: '', left, right, difference: '' });
    for (const [field, column] of Object.entries(record.columns)) {
      if (column.kind === 'volume')
        this.#addGap(record, field, column, column.values.map((value) => magnitude(value ?? 0)).reduce(add, 0));
    }
  }

  addPair(left: KeyedRecord, right: KeyedRecord): void {
    const [ours = [], theirs = []] = [left.periods, right.periods];
    if (ours.length === theirs.length && ours.every((period, index) => theirs[index] === period)) {
      this.#compareFields(left, right);
      return;
    }
    const common = ours.filter((period) => theirs.includes(period));
    const rest = (periods: readonly number[]): number[] => periods.filter((period) => !common.includes(period));
    this.addOneSided(withPeriods(left, rest(ours)), 'left', true);
    this.addOneSided(withPeriods(right, rest(theirs)), 'right', true);
    this.#compareFields(withPeriods(left, common), withPeriods(right, common));
  }

  #compareFields(left: KeyedRecord, right: KeyedRecord): void {
    for (const field of Object.keys(right.columns)) if (!left.columns[field]) this.#addUncompared(right, field);
    for (const field of Object.keys(left.columns)) {
      const ours = left.columns[field];
      const theirs = right.columns[field];
      if (!ours || !theirs) this.#addUncompared(left, field);
      else if (IGNORED_FIELDS.has(field) || (isEmpty(ours) && isEmpty(theirs))) continue;
      else if (ours.kind !== 'text' && theirs.kind !== 'text') this.#compareNumbers(left, field, ours, theirs);
      else {
        for (let index = 0; index < ours.values.length; index++)
          if (printedValue(ours, index) !== printedValue(theirs, index))
            this.#addValues(left, field, ours, theirs, index, '');
      }
    }
  }

  #compareNumbers(record: KeyedRecord, field: string, left: NumberColumn, right: NumberColumn): void {
    const finer = left.places > right.places ? left : right;
    const leftUnit = 10 ** (finer.places - left.places);
    const rightUnit = 10 ** (finer.places - right.places);
    // Figures of different precision agree within half a unit in the last place of each printed value in them.
    const rounding = leftUnit === rightUnit ? 0 : ((left.terms ?? 1) * leftUnit + (right.terms ?? 1) * rightUnit) / 2;
    // A report gives 0 for a daily field that a flow leaves empty.
    const empty = this.rules.isAcrossForms ? 0 : null;
    let gap: Whole = 0;
    for (let index = 0; index < left.values.length; index++) {
      const ours = left.values[index] ?? empty;
      const theirs = right.values[index] ?? empty;
      const difference = subtract(multiply(theirs ?? 0, rightUnit), multiply(ours ?? 0, leftUnit));
      const size = magnitude(difference);
      const isOneEmpty = (ours === null) !== (theirs === null);
      if (!isOneEmpty && (size <= rounding || this.#isTolerated(finer, size))) continue;
      this.#addValues(record, field, left, right, index, isOneEmpty ? '' : formatScaled(difference, finer.places));
      gap = add(gap, size);
    }
    if (finer.kind === 'volume') this.#addGap(record, field, finer, gap);
  }

  #isTolerated(column: NumberColumn, size: Whole): boolean {
    return column.kind === 'volume' && inWattHours(column, size) <= this.rules.toleranceWattHours;
  }

  #addUncompared({ id, columns }: KeyedRecord, field: string): void {
    if (this.rules.isAcrossForms || IGNORED_FIELDS.has(field)) return;
    this.uncompared.set(`${id} ${field}`, columns[field]?.kind !== 'text');
  }

  #addValues(record: KeyedRecord, field: string, left: Column, right: Column, index: number, difference: string): void {
    const values = { left: printedValue(left, index), right: printedValue(right, index) };
    this.differences.push({ record: record.id, key: keyText(record, index), field, ...values, difference });
  }

  #addGap(record: KeyedRecord, field: string, column: NumberColumn, size: Whole): void {
    if (record.periods && size !== 0) this.gaps.push({ record, field, wattHours: inWattHours(column, size) });
  }
}

/** A record that one side lacks is one difference, and those below it are none. */
export function compareRecords(left: readonly KeyedRecord[], right: readonly KeyedRecord[], rules: Rules): Comparison {
  const comparer = new Comparer(rules);
  const unpaired = new Map(right.map((record) => [identityOf(record), record]));
  const oneSided = new Set<KeyedRecord | undefined>();
  const addOneSided = (record: KeyedRecord, side: 'left' | 'right'): void => {
    oneSided.add(record);
    comparer.addOneSided(record, side, !oneSided.has(record.parent));
  };
  for (const record of left) {
    const identity = identityOf(record);
    const partner = unpaired.get(identity);
    if (partner) comparer.addPair(record, partner);
    else addOneSided(record, 'left');
    unpaired.delete(identity);
  }
  for (const record of unpaired.values()) addOneSided(record, 'right');
  return comparer;
}
