// A hot path, held to the general one by test/flows/day-scanner.test.ts.
// It takes only a whole day of period records that are plainly right. Any other is left to the general path.

import { zeros } from '../../domain/numbers/period-values.js';
import type { Whole } from '../../domain/numbers/whole.js';
import type { SettlementDay } from '../../domain/settlement-day.js';
import type { Envelope } from '../envelope.js';
import { PERIOD, PERIOD_AND_LABEL } from '../fields.js';
import { type Group, idOf, type Layout, placesOf, slotsOf, volumePlacesOf } from '../layout.js';
import { type PackedTexts, packTexts } from '../writing/digits.js';
import type { Lines } from './lines.js';
import { isNumber, type PeriodSeries } from './period-series.js';
import type { PlacedRecord } from './record.js';

const [LF, CR, SPACE, MINUS, POINT, ZERO, BAR, TILDE] = [10, 13, 32, 45, 46, 48, 124, 126];
/** Among the slots, this stands for an extra field. */
const EXTRA = -1;
const MOST_EXACT_DIGITS = 15;
/** No field has more than nine places. */
const TENS = Int32Array.from({ length: 10 }, (_, places) => 10 ** places);

function endOfText(bytes: Uint8Array, start: number): number {
  let at = start;
  for (let byte = bytes[at] ?? 0; byte >= SPACE && byte <= TILDE && byte !== BAR; ) byte = bytes[++at] ?? 0;
  return at;
}

/** Reads records that have the period and its label first, and then numbers and extra fields in any order. */
export class DayScanner {
  /** The checksum of the records that were last taken. */
  checksum = 0;
  readonly #id: string;
  readonly #prefixes: PackedTexts;
  readonly #periods: number[];
  /** This stands for each column that has no value, as half of them have not. */
  readonly #unfilled: Whole[];
  /** The columns before any record is read. Those that stay empty are of text, or are left out. */
  readonly #blankColumns: Whole[][];
  /** The built-in index of each field after the label. */
  readonly #slots: Int32Array;
  readonly #places: Int32Array;
  readonly #widths: Int32Array;
  #view: DataView = new DataView(new ArrayBuffer(0));
  #viewed: Buffer | undefined;
  #at = 0;

  static suits(layout: Layout, group: Group): boolean {
    const { everyPeriod, fields } = group;
    const slots = slotsOf(layout, group);
    return (
      everyPeriod === true &&
      slots[0] === 0 &&
      slots[1] === 1 &&
      new Set(slots).size === slots.length &&
      fields[0] === PERIOD &&
      fields[1] === PERIOD_AND_LABEL[1] &&
      fields.slice(2).every(isNumber)
    );
  }

  constructor(
    private readonly layout: Layout,
    private readonly group: Group,
    day: SettlementDay,
    private readonly envelope: Envelope,
  ) {
    this.#id = idOf(layout, group);
    this.#prefixes = packTexts(day.periods.map(({ id, label }) => `${this.#id}|${id}|${label}`));
    this.#periods = day.periods.map(({ id }) => id);
    this.#unfilled = zeros(day.periods.length);
    this.#slots = Int32Array.from(slotsOf(layout, group).slice(2), (slot) => (typeof slot === 'number' ? slot : EXTRA));
    this.#blankColumns = group.fields.map((_, c) => (this.#slots.includes(c) ? this.#unfilled : []));
    this.#places = Int32Array.from(group.fields, (field) => placesOf(layout, group, field));
    this.#widths = Int32Array.from(group.fields, (field) =>
      Math.min(field.width, MOST_EXACT_DIGITS - placesOf(layout, group, field)),
    );
  }

  /** Moves past the day's records if it takes them. */
  take(source: Lines, parent: PlacedRecord): PeriodSeries | undefined {
    const { bytes } = source;
    const { group } = this;
    if (this.#viewed !== bytes) this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#viewed = bytes;
    const view = this.#view;
    const count = this.#periods.length;
    const columns = this.#blankColumns.slice();
    const [lines, filled] = [this.#periods.slice(), this.#periods.slice()];
    this.#at = source.position;
    this.checksum = 0;
    for (let i = 0; i < count; i++) {
      const start = this.#at;
      const fields = this.#record(bytes, view, i, columns);
      if (fields === 0 || !this.#endRecord(bytes, view, start)) return undefined;
      filled[i] = fields;
      lines[i] = parent.line + 1 + i;
    }
    const next = bytes.toString('latin1', this.#at, this.#at + this.#id.length);
    if (next.length < this.#id.length || next === this.#id) return undefined;
    source.position = this.#at;
    return {
      group,
      id: this.#id,
      parent,
      volumePlaces: volumePlacesOf(this.layout, group),
      periods: this.#periods,
      lines,
      filled,
      columns,
    };
  }

  /** Gives a bit for each field that has a value, or 0 if the record is not plain. */
  #record(bytes: Uint8Array, view: DataView, index: number, columns: Whole[][]): number {
    const { words, wordsEach, lengths } = this.#prefixes;
    const length = lengths[index] ?? 0;
    let at = this.#at;
    if (at + length + 4 > bytes.length) return 0;
    for (let i = 0; i < length; i += 4) {
      const mask = length - i >= 4 ? -1 : ~(-1 >>> (8 * (length - i)));
      if ((view.getInt32(at + i) & mask) !== words[wordsEach * index + (i >> 2)]) return 0;
    }
    at += length;
    let filled = 3;
    for (let position = 0; position < this.#slots.length; position++) {
      if (bytes[at++] !== BAR) return 0;
      const c = this.#slots[position] ?? EXTRA;
      if (c === EXTRA) {
        at = endOfText(bytes, at);
        continue;
      }
      const isNegative = bytes[at] === MINUS;
      if (isNegative) at++;
      const start = at;
      let value = 0;
      for (let digit = (bytes[at] ?? 0) ^ ZERO; digit < 10; digit = (bytes[++at] ?? 0) ^ ZERO)
        value = value * 10 + digit;
      const digits = at - start;
      if (digits === 0) {
        if (isNegative || !this.group.fields[c]?.optional) return 0;
        continue;
      }
      if (digits > (this.#widths[c] ?? 0) || (digits > 1 && bytes[start] === ZERO)) return 0;
      const places = this.#places[c] ?? 0;
      if (places > 0 && bytes[at++] !== POINT) return 0;
      let fraction = 0;
      for (const end = at + places; at < end; at++) {
        const digit = (bytes[at] ?? 0) ^ ZERO;
        if (digit > 9) return 0;
        fraction = (fraction * 10 + digit) | 0;
      }
      value = value * (TENS[places] ?? 0) + fraction;
      if (isNegative && (value === 0 || this.group.fields[c]?.kind === 'integer')) return 0;
      let column = columns[c] ?? this.#unfilled;
      if (column === this.#unfilled) column = columns[c] = zeros(column.length);
      column[index] = isNegative ? -value : value;
      filled |= 1 << c;
    }
    this.#at = at;
    return filled;
  }

  #endRecord(bytes: Uint8Array, view: DataView, start: number): boolean {
    const end = this.#at;
    let at = end;
    if (this.envelope === 'zhv' && bytes[at++] !== BAR) return false;
    if (bytes[at] === CR) at++;
    if (bytes[at++] !== LF || end + 4 > bytes.length) return false;
    this.#at = at;
    let checksum = this.checksum;
    for (at = start; at + 4 <= end; at += 4) checksum ^= view.getInt32(at);
    this.checksum = checksum ^ (view.getInt32(at) & ~(-1 >>> (8 * (end - at))));
    return true;
  }
}
