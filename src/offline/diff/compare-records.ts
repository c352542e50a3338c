// Two sides' records, paired by their ids.

import { add, formatScaled, multiply, subtract, VOLUME_PLACES, type Whole } from '../../domain/numbers/whole.js';
import { REPORT_PARAMETERS, RUN_DATE, RUN_NUMBER, USER_NAME } from '../../flows/fields.js';
import { type Column, type KeyedRecord, type NumberColumn, printedValue } from '../../flows/keyed/keyed-record.js';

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
  /** Each is a field that only one side's layout has, as `SUP spare`, with whether it is a volume. */
  readonly uncompared: Map<string, boolean>;
}

const identityOf = ({ id, key }: KeyedRecord): string => `${id}|${key.join('|')}`;
const magnitude = (value: Whole): Whole => (value < 0 ? -value : value);
const keyText = ({ key }: KeyedRecord, period?: number): string =>
  (period === undefined ? key : [...key, period]).join('/');

/** Where the values of one period, or the only ones, stand in each side's columns. */
type Position = readonly [left: number, right: number, period?: number];

class Comparer implements Comparison {
  readonly differences: RecordDifference[] = [];
  readonly gaps: Gap[] = [];
  readonly uncompared = new Map<string, boolean>();

  constructor(private readonly rules: Rules) {}

  /** `indexes` are those of the record's periods that the other side lacks. */
  addOneSided(
    record: KeyedRecord,
    side: 'left' | 'right',
    isListed: boolean,
    indexes = [...(record.periods?.keys() ?? [])],
  ): void {
    const [left, right] = side === 'left' ? [PRESENT, ABSENT] : [ABSENT, PRESENT];
    const periods = record.periods ? indexes.map((index) => record.periods?.[index]) : [undefined];
    for (const period of isListed ? periods : [])
      this.differences.push({
        record: record.id,
        key: keyText(record, period),
        field: '',
        left,
        right,
        difference: '',
      });
    for (const [field, column] of Object.entries(record.columns)) {
      if (column.kind !== 'volume') continue;
      const sum = indexes.map((index) => magnitude(column.values[index] ?? 0)).reduce(add, 0);
      this.#addGap(record, field, sum, column.places);
    }
  }

  addPair(left: KeyedRecord, right: KeyedRecord): void {
    const positions = this.#pairPeriods(left, right);
    for (const field of new Set([...Object.keys(left.columns), ...Object.keys(right.columns)])) {
      const [ours, theirs] = [left.columns[field], right.columns[field]];
      if (IGNORED_FIELDS.has(field)) continue;
      if (!ours || !theirs) {
        if (!this.rules.isAcrossForms) this.uncompared.set(`${left.id} ${field}`, (ours ?? theirs)?.kind === 'volume');
      } else if (ours.kind !== 'text' && theirs.kind !== 'text')
        this.#compareNumbers(left, field, ours, theirs, positions);
      else {
        for (const position of positions)
          if (printedValue(ours, position[0]) !== printedValue(theirs, position[1]))
            this.#addValues(left, field, ours, theirs, position, '');
      }
    }
  }

  #pairPeriods(left: KeyedRecord, right: KeyedRecord): Position[] {
    const [ours, theirs] = [left.periods, right.periods];
    if (!ours || !theirs) return [[0, 0]];
    const lacking = (own: readonly number[], other: readonly number[]): number[] =>
      [...own.keys()].filter((index) => other[index] !== own[index] && !other.includes(own[index] ?? 0));
    this.addOneSided(left, 'left', true, lacking(ours, theirs));
    this.addOneSided(right, 'right', true, lacking(theirs, ours));
    return ours
      .map((period, index): Position => [index, theirs[index] === period ? index : theirs.indexOf(period), period])
      .filter(([, theirIndex]) => theirIndex >= 0);
  }

  #compareNumbers(
    record: KeyedRecord,
    field: string,
    left: NumberColumn,
    right: NumberColumn,
    positions: readonly Position[],
  ): void {
    const places = Math.max(left.places, right.places);
    const [leftUnit, rightUnit] = [10 ** (places - left.places), 10 ** (places - right.places)];
    // Figures of different precision agree within half a unit in the last place of each printed value in them.
    const rounding =
      left.places === right.places ? 0 : ((left.terms ?? 1) * leftUnit + (right.terms ?? 1) * rightUnit) / 2;
    const wattHoursInUnit = 10 ** (VOLUME_PLACES - places);
    // A report gives 0 for a daily field that a flow leaves empty.
    const empty = this.rules.isAcrossForms ? 0 : null;
    let gap: Whole = 0;
    for (const position of positions) {
      const [ours, theirs] = [left.values[position[0]] ?? empty, right.values[position[1]] ?? empty];
      if (ours === theirs && (ours === null || leftUnit === rightUnit)) continue;
      const difference = subtract(multiply(theirs ?? 0, rightUnit), multiply(ours ?? 0, leftUnit));
      const size = magnitude(difference);
      const isSame =
        size <= rounding ||
        (left.kind === 'volume' && multiply(size, wattHoursInUnit) <= this.rules.toleranceWattHours);
      const hasBoth = ours !== null && theirs !== null;
      if (hasBoth && isSame) continue;
      this.#addValues(record, field, left, right, position, hasBoth ? formatScaled(difference, places) : '');
      gap = add(gap, size);
    }
    if (left.kind === 'volume' && record.periods) this.#addGap(record, field, gap, places);
  }

  #addValues(
    record: KeyedRecord,
    field: string,
    left: Column,
    right: Column,
    [ours, theirs, period]: Position,
    difference: string,
  ): void {
    const values = { left: printedValue(left, ours), right: printedValue(right, theirs) };
    this.differences.push({ record: record.id, key: keyText(record, period), field, ...values, difference });
  }

  #addGap(record: KeyedRecord, field: string, size: Whole, places: number): void {
    if (size !== 0) this.gaps.push({ record, field, wattHours: multiply(size, 10 ** (VOLUME_PLACES - places)) });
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
    const partner = unpaired.get(identityOf(record));
    if (partner) comparer.addPair(record, partner);
    else addOneSided(record, 'left');
    unpaired.delete(identityOf(record));
  }
  for (const record of unpaired.values()) addOneSided(record, 'right');
  return comparer;
}
