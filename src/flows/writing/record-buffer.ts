// A hot path, held to joined strings by test/flows/round-trip.test.ts.
import { formatScaled, type Whole } from '../../domain/numbers/whole.js';
import type { DayOfRecords } from './day-of-records.js';
import { FOUR_DIGITS, TENS } from './digits.js';

const LF = 10;
const MINUS = 45;
const POINT = 46;
const BAR = 124;
const SMALL = 100_000_000;

/** Whole records, with what the trailer needs to know of them. */
export interface Section {
  readonly bytes: Uint8Array;
  readonly records: number;
  readonly checksum: number;
}

function putText(view: DataView, start: number, text: string): number {
  for (let i = 0; i < text.length; i++) view.setUint8(start + i, text.charCodeAt(i));
  return start + text.length;
}

/** It may scribble on up to three bytes past what it writes. */
function putScaled(view: DataView, start: number, value: Whole, places: number): number {
  if (typeof value !== 'number' || value <= -SMALL || value >= SMALL || places >= TENS.length) {
    return putText(view, start, formatScaled(value, places));
  }
  // The digits of a value that is not negative overwrite it.
  view.setUint8(start, MINUS);
  let at = start + (value >>> 31);
  const size = Math.abs(value | 0);
  const unit = TENS[places] ?? 1;
  const whole = (size / unit) | 0;
  const leading = whole < 10_000 ? whole : (whole / 10_000) | 0;
  const digits = leading < 10 ? 1 : leading < 100 ? 2 : leading < 1000 ? 3 : 4;
  view.setInt32(at, (FOUR_DIGITS[leading] ?? 0) << (32 - 8 * digits));
  at += digits;
  if (whole >= 10_000) {
    view.setInt32(at, FOUR_DIGITS[whole % 10_000] ?? 0);
    at += 4;
  }
  if (places === 0) return at;
  view.setUint8(at, POINT);
  const fraction = size - whole * unit;
  if (places <= 4) view.setInt32(at + 1, (FOUR_DIGITS[fraction] ?? 0) << (32 - 8 * places));
  else {
    view.setInt32(at + 1, (FOUR_DIGITS[(fraction / 10_000) | 0] ?? 0) << (32 - 8 * (places - 4)));
    view.setInt32(at + places - 3, FOUR_DIGITS[fraction % 10_000] ?? 0);
  }
  return at + 1 + places;
}

/** Ends a record and gives its checksum. */
function seal(view: DataView, start: number, end: number): number {
  view.setInt32(end, 0);
  let checksum = 0;
  for (let at = start; at < end; at += 4) checksum ^= view.getInt32(at);
  view.setUint8(end, LF);
  return checksum;
}

/** Builds records as bytes. Its user sees to it that what is added fits. */
export class RecordBuffer {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  #recordStart = 0;
  #records = 0;
  #checksum = 0;
  length = 0;

  constructor(capacity: number) {
    this.#bytes = new Uint8Array(capacity);
    this.#view = new DataView(this.#bytes.buffer);
  }

  startRecord(groupId: string): void {
    this.#recordStart = this.length;
    this.length = putText(this.#view, this.length, groupId);
  }

  addText(text: string): void {
    this.#view.setUint8(this.length, BAR);
    this.length = putText(this.#view, this.length + 1, text);
  }

  addScaled(value: Whole, places: number): void {
    this.#view.setUint8(this.length, BAR);
    this.length = putScaled(this.#view, this.length + 1, value, places);
  }

  endRecord(): void {
    this.#checksum ^= seal(this.#view, this.#recordStart, this.length++);
    this.#records++;
  }

  addDay(day: DayOfRecords): void {
    this.length = day.copyTo(this.#view, this.length);
    this.#checksum ^= day.checksum;
    this.#records += day.count;
  }

  /** Empties the buffer. The section's bytes are good until the next record is added. */
  take(): Section {
    const section = { bytes: this.#bytes.subarray(0, this.length), records: this.#records, checksum: this.#checksum };
    this.length = this.#records = this.#checksum = 0;
    return section;
  }
}
