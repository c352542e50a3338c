// A hot path, held to joined strings by test/flows/round-trip.test.ts.
// Nearly all that a run writes is the records of a day's periods. They are built side by side, a field at a time,
// which takes half as long as one record after another.
import type { PeriodValues } from '../../domain/numbers/period-values.js';
import { FOUR_DIGITS, prefixesOf, TENS, wordOf } from './digits.js';

const MOST_BARS = 3;
/** By the count of bars: what comes before a value, before a negative one, and at the end of a record. */
const [BARS, BARS_AND_MINUS, BARS_AND_END] = [wordsAfterBars(''), wordsAfterBars('-'), wordsAfterBars('\n')];

function wordsAfterBars(text: string): Int32Array {
  return Int32Array.from({ length: MOST_BARS + 1 }, (_, bars) => wordOf('|'.repeat(bars) + text));
}

/** What a word adds to the checksum of a record, at that place in it. */
function share(word: number, at: number): number {
  return (word >>> (at << 3)) | (word << -(at << 3));
}

export class DayOfRecords {
  readonly count: number;
  /** Of the records, once they are copied. */
  checksum = 0;
  /** A lane for each record, which starts with its group, period and label. */
  readonly #lanes: DataView;
  readonly #laneBytes: number;
  readonly #prefixEnds: Int32Array;
  readonly #prefixChecksum: number;
  readonly #ends: Int32Array;
  #lastBars = 0;

  /** For each column: its decimal places, and the least number that does not fit it. */
  constructor(
    prefixes: readonly string[],
    private readonly places: readonly number[],
    private readonly bounds: readonly number[],
  ) {
    const { words, lengths } = prefixesOf(prefixes);
    this.count = prefixes.length;
    this.#laneBytes = 24 + 12 * places.length;
    this.#lanes = new DataView(new ArrayBuffer(this.count * this.#laneBytes));
    for (const [i, word] of words.entries()) this.#lanes.setInt32((i >> 2) * this.#laneBytes + 4 * (i & 3), word);
    this.#prefixEnds = Int32Array.from(lengths, (length, i) => i * this.#laneBytes + length);
    this.#prefixChecksum = words.reduce((checksum, word) => checksum ^ word, 0);
    this.#ends = new Int32Array(this.count);
  }

  /** A null column is an empty field. False unless each value has one to four places, and is below 10,000 in size. */
  build(columns: readonly (PeriodValues | null)[]): boolean {
    this.#ends.set(this.#prefixEnds);
    this.checksum = this.#prefixChecksum;
    let bars = 0;
    for (let c = 0; c < columns.length; c++) {
      const column = columns[c];
      if (++bars > MOST_BARS) return false;
      if (!column) continue;
      if (!this.#addField(column, bars, this.places[c] ?? 0, this.bounds[c] ?? 0)) return false;
      bars = 0;
    }
    this.#lastBars = bars;
    return true;
  }

  #addField(column: PeriodValues, bars: number, places: number, bound: number): boolean {
    if (places < 1 || places > 4) return false;
    const [lanes, ends, fourDigits] = [this.#lanes, this.#ends, FOUR_DIGITS];
    const [plain, minus] = [BARS[bars] ?? 0, BARS_AND_MINUS[bars] ?? 0];
    const unit = TENS[places] ?? 1;
    const limit = Math.min(bound, 10_000 * unit);
    let { checksum } = this;
    for (let i = 0; i < ends.length; i++) {
      const value = column[i] ?? 0;
      if (typeof value !== 'number' || Math.abs(value) >= limit) return false;
      const size = Math.abs(value) | 0;
      const whole = (size / unit) | 0;
      const digits = whole < 10 ? 1 : whole < 100 ? 2 : whole < 1000 ? 3 : 4;
      let at = ends[i] ?? 0;

      let word = value < 0 ? minus : plain;
      lanes.setInt32(at, word);
      checksum ^= share(word, at);
      at = (at + bars + (value >>> 31)) | 0;

      word = (fourDigits[whole] ?? 0) << (32 - 8 * digits);
      lanes.setInt32(at, word);
      checksum ^= share(word, at);
      at = (at + digits) | 0;

      lanes.setUint8(at, 46);
      checksum ^= share(46 << 24, at);
      at = (at + 1) | 0;

      word = (fourDigits[(size - Math.imul(whole, unit)) | 0] ?? 0) << (32 - 8 * places);
      lanes.setInt32(at, word);
      checksum ^= share(word, at);
      ends[i] = at + places;
    }
    this.checksum = checksum;
    return true;
  }

  /** Gives where the records end. It may scribble on up to seven bytes past that. */
  copyTo(target: DataView, start: number): number {
    const [lanes, ends, laneBytes, bars] = [this.#lanes, this.#ends, this.#laneBytes, this.#lastBars];
    const [unended, ended] = [BARS[bars] ?? 0, BARS_AND_END[bars] ?? 0];
    let { checksum } = this;
    let at = start;
    for (let i = 0, lane = 0; i < ends.length; i++, lane = (lane + laneBytes) | 0) {
      const end = ends[i] ?? 0;
      // Eight bytes at a time. No ASCII is a NaN, which alone might not come through as it is.
      for (let from = lane; from < end; from = (from + 8) | 0)
        target.setFloat64((at + from - lane) | 0, lanes.getFloat64(from, true), true);
      at = (at + end - lane) | 0;
      target.setInt32(at, ended);
      checksum ^= share(unended, end);
      at = (at + bars + 1) | 0;
    }
    this.checksum = checksum;
    return at;
  }
}
