// A hot path, held to the general one by test/inputs/volumes.test.ts.
// It takes only rows that are plainly right. Any other is left to the general path, which alone reports faults.
import { CR, LF, QUOTE, SPACE, type Window } from '../csv/records.js';
import type { TableLayout } from '../csv/table.js';
import { LAST_CCC_ID } from '../rules/numbers.js';
import type { VolumeGrid } from './volume-grid.js';

const NONE = -1;
const COLUMNS = ['bm_unit_id', 'ccc_id', 'period', 'volume_mwh', 'msid_count'];
const [UNIT, CLASS, PERIOD, VOLUME, IGNORED, CONTEXT] = [0, 1, 2, 3, COLUMNS.length, COLUMNS.length + 1];
const [COMMA, MINUS, POINT, ZERO] = [44, 45, 46, 48];
const WATT_HOURS_PER_LAST_PLACE = Int32Array.of(1e6, 1e5, 1e4, 1e3, 100, 10, 1);
const LONGEST_PLAIN_ROW = 4096;

/** An id is a number in base 39, so that its first five characters, and its other six, each fit one word. */
const ID_CHARACTERS = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_-';
const BASE = ID_CHARACTERS.length + 1;
const ID_DIGIT = Uint8Array.from({ length: 256 }, (_, byte) =>
  byte < 128 ? ID_CHARACTERS.indexOf(String.fromCharCode(byte).toUpperCase()) + 1 : 0,
);

const wordOf = (text: string): number =>
  [...text].reduce((word, each) => (word * BASE + (ID_DIGIT[each.charCodeAt(0)] ?? 0)) | 0, 0);

/** Finds a unit's place in the list by the two words of its id, with no string made. */
class UnitIndex {
  readonly #entries: Int32Array;
  readonly #mask: number;

  constructor(ids: readonly string[]) {
    this.#mask = 2 ** Math.ceil(Math.log2(2 * ids.length + 2)) - 1;
    this.#entries = new Int32Array(3 * (this.#mask + 1));
    for (const [index, id] of ids.entries()) {
      const [head, tail] = [wordOf(id.slice(0, 5)), wordOf(id.slice(5))];
      this.#entries.set([head, tail, index + 1], this.#slotOf(head, tail));
    }
  }

  #slotOf(head: number, tail: number): number {
    const entries = this.#entries;
    const hash = Math.imul(Math.imul(head, 0x2c1b3c6d) + tail, 0x297a2d39);
    for (let slot = hash ^ (hash >>> 15); ; slot++) {
      const at = 3 * (slot & this.#mask);
      if (entries[at + 2] === 0 || (entries[at] === head && entries[at + 1] === tail)) return at;
    }
  }

  find(head: number, tail: number): number {
    return (this.#entries[this.#slotOf(head, tail) + 2] ?? 0) - 1;
  }
}

/** Each method reads from `#at`, and leaves it on the first byte that it did not take. */
export class VolumeScanner {
  readonly #units: UnitIndex;
  readonly #classes = new Int32Array(LAST_CCC_ID + 1).fill(NONE);
  readonly #mayBeNegative: Uint8Array;
  readonly #kinds: Uint8Array;
  readonly #delimiter: number;
  readonly #spareCells: number;
  /** For each column that says which run or unit a row is for, a text that the general path has passed. */
  readonly #passed: (Uint8Array | undefined)[] = [];
  #at = 0;

  constructor(
    private readonly grid: VolumeGrid,
    layout: TableLayout,
  ) {
    this.#units = new UnitIndex(grid.units.map((unit) => unit.id));
    for (const [index, ccc] of grid.cccs.entries()) this.#classes[ccc.id] = index;
    this.#mayBeNegative = Uint8Array.from(grid.cccs, (ccc) => Number(ccc.componentIndicator === 'L'));
    this.#kinds = Uint8Array.from(layout.columns, (column) =>
      column === null ? IGNORED : COLUMNS.includes(column) ? COLUMNS.indexOf(column) : CONTEXT,
    );
    this.#delimiter = layout.delimiter.charCodeAt(0);
    this.#spareCells = layout.columns.includes(null) ? layout.width - layout.columns.length : LONGEST_PLAIN_ROW;
  }

  takeRows(window: Window, soundCells: readonly string[] | undefined): void {
    for (const [column, text] of soundCells?.entries() ?? []) {
      if (this.#kinds[column] === CONTEXT && /^[\w:./ +-]*$/.test(text)) this.#passed[column] = Buffer.from(text);
    }
    const { bytes } = window;
    for (this.#at = window.position; this.#takeRow(bytes); window.line++) window.position = this.#at;
  }

  #takeRow(bytes: Uint8Array): boolean {
    const kinds = this.#kinds;
    const start = this.#at;
    let unit = NONE;
    let cccId = 0;
    let period = 0;
    let volume = 0;
    let count = 0;
    for (let column = 0; column < kinds.length; column++) {
      const isQuoted = (bytes[this.#at] ?? 0) <= QUOTE && this.#openCell(bytes);
      const kind = kinds[column];
      if (kind === UNIT) unit = this.#unit(bytes);
      else if (kind === VOLUME) volume = this.#volume(bytes);
      else if (kind === IGNORED) this.#skipText(bytes, isQuoted);
      else if (kind === CONTEXT) {
        if (!this.#repeats(bytes, this.#passed[column])) return false;
      } else {
        const whole = this.#digits(bytes, 8);
        if (whole === NONE) return false;
        if (kind === CLASS) cccId = whole;
        else if (kind === PERIOD) period = whole;
        else count = whole;
      }
      if (isQuoted && bytes[this.#at++] !== QUOTE) return false;
      while (bytes[this.#at] === SPACE) this.#at++;
      if (column < kinds.length - 1 && bytes[this.#at++] !== this.#delimiter) return false;
    }
    if (!this.#endRow(bytes) || this.#at - start > LONGEST_PLAIN_ROW) return false;
    if (unit === NONE || cccId > LAST_CCC_ID || period < 1 || period > this.grid.periodCount) return false;
    const ccc = this.#classes[cccId] ?? NONE;
    if (ccc === NONE || !(volume >= 0 || (volume < 0 && this.#mayBeNegative[ccc] === 1))) return false;
    return this.grid.add(unit, ccc, period, volume, count);
  }

  /** True if the cell is quoted. */
  #openCell(bytes: Uint8Array): boolean {
    while (bytes[this.#at] === SPACE) this.#at++;
    const isQuoted = bytes[this.#at] === QUOTE;
    if (isQuoted) this.#at++;
    return isQuoted;
  }

  #endRow(bytes: Uint8Array): boolean {
    for (let spare = this.#spareCells; spare > 0 && bytes[this.#at] === this.#delimiter; spare--) this.#at++;
    const end = bytes[this.#at++];
    if (end !== CR) return end === LF;
    if (bytes[this.#at] === LF) this.#at++;
    // A CR with nothing after it may be the first half of a CRLF that the window has cut.
    else if (bytes[this.#at] === 0) return false;
    return true;
  }

  #repeats(bytes: Uint8Array, text: Uint8Array | undefined): boolean {
    if (text === undefined) return false;
    for (let i = 0; i < text.length; i++) if (bytes[this.#at++] !== text[i]) return false;
    return true;
  }

  #skipText(bytes: Uint8Array, isQuoted: boolean): void {
    let byte = bytes[this.#at] ?? 0;
    while (byte >= SPACE && byte !== QUOTE && (isQuoted || byte !== this.#delimiter)) byte = bytes[++this.#at] ?? 0;
  }

  #unit(bytes: Uint8Array): number {
    const start = this.#at;
    let at = start;
    let head = 0;
    let tail = 0;
    for (let digit = ID_DIGIT[bytes[at] ?? 0] ?? 0; digit !== 0; digit = ID_DIGIT[bytes[++at] ?? 0] ?? 0) {
      if (at < start + 5) head = (Math.imul(head, BASE) + digit) | 0;
      else tail = (Math.imul(tail, BASE) + digit) | 0;
    }
    this.#at = at;
    return at - start > 11 ? NONE : this.#units.find(head, tail);
  }

  #digits(bytes: Uint8Array, most: number): number {
    const start = this.#at;
    let at = start;
    let value = 0;
    for (let digit = (bytes[at] ?? 0) ^ ZERO; digit < 10; digit = (bytes[++at] ?? 0) ^ ZERO) {
      value = (Math.imul(value, 10) + digit) | 0;
    }
    this.#at = at;
    return at === start || at - start > most ? NONE : value;
  }

  /** In watt-hours; NaN if it is not plain. */
  #volume(bytes: Uint8Array): number {
    const isNegative = bytes[this.#at] === MINUS;
    if (isNegative) this.#at++;
    const whole = this.#digits(bytes, 6);
    const mark = bytes[this.#at];
    const mayBeComma = this.#delimiter !== COMMA;
    let wattHours = whole === NONE ? Number.NaN : whole * 1e6;
    if (mark === POINT || (mark === COMMA && mayBeComma)) {
      const start = ++this.#at;
      const fraction = this.#digits(bytes, 6);
      const places = this.#at - start;
      // Where a comma may be decimal, the mark in 1,234 or 1.234 needs the rest of the file.
      if (fraction === NONE || (mayBeComma && places === 3 && whole > 0)) return Number.NaN;
      wattHours += fraction * (WATT_HOURS_PER_LAST_PLACE[places] ?? 0);
    }
    return isNegative ? 0 - wattHours : wattHours;
  }
}
