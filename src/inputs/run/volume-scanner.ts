// A hot path, held to the general one by test/inputs/volumes.test.ts.
// It takes only rows that are plainly right. Any other is left to the general path, which alone reports faults.
import { CR, LF, QUOTE, SPACE, type Window } from '../csv/records.js';
import type { TableLayout } from '../csv/table.js';
import { LAST_CCC_ID } from '../rules/numbers.js';
import type { VolumeGrid } from './volume-grid.js';

const [UNIT, CLASS, PERIOD, VOLUME, COUNT, IGNORED] = [0, 1, 2, 3, 4, 5];
const COLUMNS = ['bm_unit_id', 'ccc_id', 'period', 'volume_mwh', 'msid_count'];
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
      this.#entries.set([head, tail, index + 1], this.#entryOf(head, tail));
    }
  }

  #entryOf(head: number, tail: number): number {
    const entries = this.#entries;
    const hash = Math.imul(Math.imul(head, 0x2c1b3c6d) + tail, 0x297a2d39);
    for (let slot = hash ^ (hash >>> 15); ; slot++) {
      const at = 3 * (slot & this.#mask);
      if (entries[at + 2] === 0 || (entries[at] === head && entries[at + 1] === tail)) return at;
    }
  }

  /** -1 if there is none. */
  find(head: number, tail: number): number {
    return (this.#entries[this.#entryOf(head, tail) + 2] ?? 0) - 1;
  }
}

export function volumeScanner(grid: VolumeGrid, layout: TableLayout): (window: Window) => void {
  const units = new UnitIndex(grid.units.map((unit) => unit.id));
  const classes = new Int32Array(LAST_CCC_ID + 1).fill(-1);
  for (const [index, ccc] of grid.cccs.entries()) classes[ccc.id] = index;
  const mayBeNegative = Uint8Array.from(grid.cccs, (ccc) => Number(ccc.componentIndicator === 'L'));
  const kinds = Uint8Array.from(layout.columns, (column) => (column === null ? IGNORED : COLUMNS.indexOf(column)));
  const delimiter = layout.delimiter.charCodeAt(0);
  const otherMark = delimiter === COMMA ? POINT : COMMA;

  /** Where the next row starts, or -1 if this one is not taken. */
  function takeRow(bytes: Uint8Array, start: number): number {
    let at = start;
    let unit = -1;
    let ccc = -1;
    let period = 0;
    let volume = 0;
    let count = 0;
    for (let column = 0; column < kinds.length; column++) {
      if (column > 0 && bytes[at++] !== delimiter) return -1;
      let byte = bytes[at] ?? 0;
      while (byte === SPACE) byte = bytes[++at] ?? 0;
      const isQuoted = byte === QUOTE;
      if (isQuoted) byte = bytes[++at] ?? 0;
      const kind = kinds[column];
      if (kind === UNIT) {
        const first = at;
        let head = 0;
        let tail = 0;
        for (let digit = ID_DIGIT[byte] ?? 0; digit !== 0; digit = ID_DIGIT[byte] ?? 0) {
          if (at - first < 5) head = (head * BASE + digit) | 0;
          else tail = (Math.imul(tail, BASE) + digit) | 0;
          byte = bytes[++at] ?? 0;
        }
        unit = at - first > 11 ? -1 : units.find(head, tail);
      } else if (kind === IGNORED) {
        while (byte >= SPACE && byte !== QUOTE && (isQuoted || byte !== delimiter)) byte = bytes[++at] ?? 0;
      } else {
        const isNegative = byte === MINUS;
        if (isNegative) byte = bytes[++at] ?? 0;
        const first = at;
        let whole = 0;
        for (; byte >= ZERO && byte < ZERO + 10; byte = bytes[++at] ?? 0)
          whole = (Math.imul(whole, 10) + byte - ZERO) | 0;
        if (at === first || at - first > (kind === VOLUME ? 6 : 8)) return -1;
        if (kind === VOLUME) {
          let fraction = 0;
          if (byte === POINT || byte === otherMark) {
            const mark = at;
            for (byte = bytes[++at] ?? 0; byte >= ZERO && byte < ZERO + 10; byte = bytes[++at] ?? 0) {
              fraction = (Math.imul(fraction, 10) + byte - ZERO) | 0;
            }
            const places = at - mark - 1;
            // Where a comma may be decimal, the mark in 1,234 or 1.234 needs the rest of the file.
            if (places > 6 || (places === 3 && whole > 0 && delimiter !== COMMA)) return -1;
            fraction *= WATT_HOURS_PER_LAST_PLACE[places] ?? 0;
          }
          volume = isNegative ? 0 - (whole * 1e6 + fraction) : whole * 1e6 + fraction;
        } else if (isNegative) return -1;
        else if (kind === PERIOD) period = whole;
        else if (kind === COUNT) count = whole;
        else if (kind === CLASS && whole <= LAST_CCC_ID) ccc = classes[whole] ?? -1;
      }
      if (isQuoted) {
        if (byte !== QUOTE) return -1;
        byte = bytes[++at] ?? 0;
      }
      while (byte === SPACE) byte = bytes[++at] ?? 0;
    }
    while (bytes[at] === delimiter) at++;
    // A CR with nothing after it may be the first half of a CRLF that the window has cut.
    if (bytes[at] === CR && bytes[at + 1] === LF) at++;
    else if (bytes[at] !== LF && (bytes[at] !== CR || bytes[at + 1] === 0)) return -1;
    if (unit < 0 || ccc < 0 || period < 1 || period > grid.periodCount || at - start > LONGEST_PLAIN_ROW) return -1;
    if (volume < 0 && mayBeNegative[ccc] === 0) return -1;
    return grid.add(unit, ccc, period, volume, count) ? at + 1 : -1;
  }

  return (window) => {
    const { bytes } = window;
    let { position, line } = window;
    for (let next = takeRow(bytes, position); next >= 0; next = takeRow(bytes, position)) {
      position = next;
      line++;
    }
    window.position = position;
    window.line = line;
  };
}
