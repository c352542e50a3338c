// A hot path, held to joined strings by test/flows/round-trip.test.ts.
// Nearly all that a run writes is the records of a day's periods. They are built side by side, a field at a time,
// which takes half as long as one record after another.
import type { PeriodValues } from '../../domain/numbers/period-values.js';
import { FOUR_DIGITS, type PackedTexts, packTexts, TENS, wordOf } from './digits.js';

const MOST_BARS = 3;
const POINT_WORD = wordOf('.');
/** These words come before a value, before a negative one, and at the end of a record. The index is the count of bars. */
const [BARS, BARS_AND_MINUS, BARS_AND_END] = [wordsAfterBars(''), wordsAfterBars('-'), wordsAfterBars('\n')];

function wordsAfterBars(text: string): Int32Array {
  return Int32Array.from({ length: MOST_BARS + 1 }, (_, bars) => wordOf('|'.repeat(bars) + text));
}

/** What a word adds to the checksum of a record, at that place in it. */
function checksumPart(word: number, at: number): number {
  return (word >>> (at << 3)) | (word << -(at << 3));
}

/** A field that holds one of the columns of numbers. */
export interface NumberField {
  readonly column: number;
  readonly places: number;
  /** The least number that does not fit. */
  readonly bound: number;
}

/** The bar, a sign, four digits, the point and six places. */
const NUMBER_BYTES = 13;
/** A word that is written at the end of a lane may reach this far past its text. */
const SPARE_BYTES = 8;

export class DayOfRecords {
  readonly count: number;
  /** The checksum of the records, once they are copied. */
  checksum = 0;
  /** Each record is built in a lane of its own. The text before its first number is there already. */
  readonly #lanes: DataView;
  readonly #laneBytes: number;
  readonly #prefixEnds: Int32Array;
  readonly #prefixChecksum: number;
  /** The fields from the first number on. */
  readonly #fields: readonly (NumberField | PackedTexts)[];
  readonly #ends: Int32Array;
  #lastBars = 0;

  /** A record starts with its prefix. Each field after that is a number, or else has a fixed text for each period. */
  constructor(prefixes: readonly string[], fields: readonly (NumberField | readonly string[])[]) {
    const { words, wordsEach, lengths } = packTexts(prefixes);
    this.count = prefixes.length;
    this.#fields = fields.map((field) => ('column' in field ? field : packTexts(field)));
    const bytes = this.#fields.reduce(
      (sum, field) => sum + ('column' in field ? NUMBER_BYTES : 1 + 4 * field.wordsEach),
      4 * wordsEach + SPARE_BYTES,
    );
    // The checksum goes by a byte's place in its word, so each lane must start on a word.
    this.#laneBytes = 4 * Math.ceil(bytes / 4);
    this.#lanes = new DataView(new ArrayBuffer(this.count * this.#laneBytes));
    for (const [i, word] of words.entries())
      this.#lanes.setInt32(Math.floor(i / wordsEach) * this.#laneBytes + 4 * (i % wordsEach), word);
    this.#prefixEnds = Int32Array.from(lengths, (length, i) => i * this.#laneBytes + length);
    this.#prefixChecksum = words.reduce((checksum, word) => checksum ^ word, 0);
    this.#ends = new Int32Array(this.count);
  }

  /** A null column is an empty field. It gives false, for the plain writer to take over, if a value is too large. */
  build(columns: readonly (PeriodValues | null)[]): boolean {
    this.#ends.set(this.#prefixEnds);
    this.checksum = this.#prefixChecksum;
    let bars = 0;
    for (const field of this.#fields) {
      if (++bars > MOST_BARS) return false;
      if ('column' in field) {
        const column = columns[field.column];
        if (!column) continue;
        if (!this.#addNumbers(column, bars, field)) return false;
      } else this.#addTexts(field, bars);
      bars = 0;
    }
    this.#lastBars = bars;
    return true;
  }

  #addTexts({ words, wordsEach, lengths }: PackedTexts, bars: number): void {
    const [lanes, ends, barsWord] = [this.#lanes, this.#ends, BARS[bars] ?? 0];
    let { checksum } = this;
    for (let i = 0; i < ends.length; i++) {
      let at = ends[i] ?? 0;
      lanes.setInt32(at, barsWord);
      checksum ^= checksumPart(barsWord, at);
      at += bars;
      for (let w = 0; w < wordsEach; w++) {
        const word = words[i * wordsEach + w] ?? 0;
        lanes.setInt32(at + 4 * w, word);
        checksum ^= checksumPart(word, at);
      }
      ends[i] = at + (lengths[i] ?? 0);
    }
    this.checksum = checksum;
  }

  #addNumbers(column: PeriodValues, bars: number, { places, bound }: NumberField): boolean {
    const [lanes, ends, fourDigits] = [this.#lanes, this.#ends, FOUR_DIGITS];
    const [plain, minus] = [BARS[bars] ?? 0, BARS_AND_MINUS[bars] ?? 0];
    const unit = TENS[places] ?? 0;
    const limit = Math.min(bound, 10_000 * unit, 2 ** 31);
    // The point and up to three places make one word. Any more places make a second.
    const [firstPlaces, lastPlaces] = [Math.min(places, 3), Math.max(places - 3, 0)];
    const lastUnit = TENS[lastPlaces] ?? 1;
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
      checksum ^= checksumPart(word, at);
      at = (at + bars + (value >>> 31)) | 0;

      word = (fourDigits[whole] ?? 0) << (32 - 8 * digits);
      lanes.setInt32(at, word);
      checksum ^= checksumPart(word, at);
      at = (at + digits) | 0;

      if (places > 0) {
        const fraction = (size - Math.imul(whole, unit)) | 0;
        const first = (fraction / lastUnit) | 0;
        word = POINT_WORD | (((fourDigits[first] ?? 0) << (32 - 8 * firstPlaces)) >>> 8);
        lanes.setInt32(at, word);
        checksum ^= checksumPart(word, at);
        if (lastPlaces > 0) {
          word = (fourDigits[(fraction - Math.imul(first, lastUnit)) | 0] ?? 0) << (32 - 8 * lastPlaces);
          lanes.setInt32(at + 4, word);
          checksum ^= checksumPart(word, at);
        }
        at = (at + 1 + places) | 0;
      }
      ends[i] = at;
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
      checksum ^= checksumPart(unended, end);
      at = (at + bars + 1) | 0;
    }
    this.checksum = checksum;
    return at;
  }
}
