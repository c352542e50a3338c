// A hot path, held to the general one by test/inputs/volumes.test.ts.
// It takes only rows that are plainly right. Any other is left to the general path, which alone reports faults.

import type { TableLayout } from '../csv/layout.js';
import { CR, LF, QUOTE, SPACE, type Window } from '../csv/records.js';
import { LAST_CCC_ID } from '../rules/numbers.js';
import { type TakenRow, takeRestOfSeries, WATT_HOURS_PER_LAST_PLACE } from './series-scanner.js';
import type { VolumeGrid } from './volume-grid.js';

const NONE = -1;
const COLUMNS = ['bm_unit_id', 'ccc_id', 'period', 'volume_mwh', 'msid_count'];
const [UNIT, CLASS, PERIOD, VOLUME, IGNORED, CONTEXT] = [0, 1, 2, 3, COLUMNS.length, COLUMNS.length + 1];
const [COMMA, MINUS, POINT, ZERO] = [44, 45, 46, 48];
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

const ID_AND_DELIMITER_BYTES = 12;

/** The place in the row is kept in local variables throughout: as a field, it doubled the time. */
export class VolumeScanner {
  readonly #units: UnitIndex;
  readonly #classes = new Int32Array(LAST_CCC_ID + 1).fill(NONE);
  readonly #mayBeNegative: Uint8Array;
  readonly #kinds: Uint8Array;
  readonly #delimiter: number;
  readonly #spareCells: number;
  /** For each column that says which run or unit a row is for, a text that the general path has passed. */
  readonly #passed: (Uint8Array | undefined)[] = [];
  /** The latest unit's id and the byte after it, as three words. A unit's rows usually come together. */
  readonly #latestId = new Int32Array(3);
  #latestIdLength = 0;
  #latestUnit = NONE;
  readonly #taken: TakenRow = { start: 0, leadBytes: 0 };
  readonly #endsWithNumbers: boolean;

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
    this.#endsWithNumbers = layout.columns.slice(-3).join() === COLUMNS.slice(-3).join();
    this.#delimiter = layout.delimiter.charCodeAt(0);
    this.#spareCells = layout.columns.includes(null) ? layout.width - layout.columns.length : LONGEST_PLAIN_ROW;
  }

  takeRows(window: Window, soundCells: readonly string[] | undefined): void {
    for (const [column, text] of soundCells?.entries() ?? []) {
      if (this.#kinds[column] === CONTEXT && /^[\w:./ +-]*$/.test(text)) this.#passed[column] = Buffer.from(text);
    }
    const { bytes } = window;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (;;) {
      const next = this.#takeRow(bytes, view, window.position, window.end);
      if (next === NONE) return;
      this.#taken.start = window.position;
      window.position = next;
      window.line++;
      if (this.#endsWithNumbers) takeRestOfSeries(window, view, this.#taken, this.#delimiter, this.grid);
    }
  }

  /** Gives where the next row starts, or NONE if it does not take this one. */
  #takeRow(bytes: Uint8Array, view: DataView, start: number, end: number): number {
    const kinds = this.#kinds;
    const delimiter = this.#delimiter;
    let at = start;
    let unit = NONE;
    let cccId = 0;
    let period = 0;
    let volume = 0;
    let count = 0;
    for (let column = 0; column < kinds.length; column++) {
      const kind = kinds[column] ?? IGNORED;
      if (kind === PERIOD) this.#taken.leadBytes = at - start;
      let byte = bytes[at] ?? 0;
      let isQuoted = false;
      if (byte <= QUOTE) {
        while (byte === SPACE) byte = bytes[++at] ?? 0;
        isQuoted = byte === QUOTE;
        if (isQuoted) byte = bytes[++at] ?? 0;
      }
      if (kind === UNIT) {
        at = this.#passUnit(bytes, view, at, end);
        unit = this.#latestUnit;
      } else if (kind === IGNORED) at = pastText(bytes, at, isQuoted ? QUOTE : delimiter);
      else if (kind === CONTEXT) at = pastRepeat(bytes, at, this.#passed[column]);
      else {
        const isNegative = byte === MINUS && kind === VOLUME;
        if (isNegative) byte = bytes[++at] ?? 0;
        const first = at;
        let whole = 0;
        for (; (byte ^ ZERO) < 10; byte = bytes[++at] ?? 0) whole = (Math.imul(whole, 10) + (byte ^ ZERO)) | 0;
        if (at === first || at - first > (kind === VOLUME ? 6 : 8)) return NONE;
        if (kind === CLASS) cccId = whole;
        else if (kind === PERIOD) period = whole;
        else if (kind !== VOLUME) count = whole;
        else {
          volume = whole * 1e6;
          if (byte === POINT || (byte === COMMA && delimiter !== COMMA)) {
            const mark = at;
            let fraction = 0;
            for (byte = bytes[++at] ?? 0; (byte ^ ZERO) < 10; byte = bytes[++at] ?? 0)
              fraction = (Math.imul(fraction, 10) + (byte ^ ZERO)) | 0;
            const places = at - mark - 1;
            // Where a comma may be decimal, the mark in 1,234 or 1.234 needs the rest of the file.
            if (places === 0 || places > 6 || (delimiter !== COMMA && places === 3 && whole > 0)) return NONE;
            volume += fraction * (WATT_HOURS_PER_LAST_PLACE[places] ?? 0);
          }
          if (isNegative) volume = 0 - volume;
        }
      }
      if (at === NONE || (isQuoted && bytes[at++] !== QUOTE)) return NONE;
      for (byte = bytes[at] ?? 0; byte === SPACE; ) byte = bytes[++at] ?? 0;
      if (column === kinds.length - 1) break;
      if (byte !== delimiter) return NONE;
      at++;
    }
    at = bytes[at] === LF ? at + 1 : this.#pastRowEnd(bytes, at);
    if (at === NONE || at - start > LONGEST_PLAIN_ROW) return NONE;
    if (unit === NONE || cccId > LAST_CCC_ID || period < 1 || period > this.grid.periodCount) return NONE;
    const ccc = this.#classes[cccId] ?? NONE;
    if (ccc === NONE || (volume < 0 && this.#mayBeNegative[ccc] !== 1)) return NONE;
    return this.grid.add(unit, ccc, period, volume, count) ? at : NONE;
  }

  #pastRowEnd(bytes: Uint8Array, start: number): number {
    let at = start;
    for (let spare = this.#spareCells; spare > 0 && bytes[at] === this.#delimiter; spare--) at++;
    const end = bytes[at++];
    if (end !== CR) return end === LF ? at : NONE;
    // A CR with nothing after it may be the first half of a CRLF that the window has cut.
    return bytes[at] === LF ? at + 1 : bytes[at] === 0 ? NONE : at;
  }

  /** Makes the unit whose id starts here the latest, and gives where its id ends. */
  #passUnit(bytes: Uint8Array, view: DataView, start: number, end: number): number {
    const latest = this.#latestId;
    const isRepeat =
      this.#latestUnit !== NONE &&
      start + ID_AND_DELIMITER_BYTES <= end &&
      view.getInt32(start, true) === latest[0] &&
      view.getInt32(start + 4, true) === latest[1] &&
      view.getInt32(start + 8, true) === latest[2];
    return isRepeat ? start + this.#latestIdLength : this.#passOtherUnit(bytes, view, start, end);
  }

  #passOtherUnit(bytes: Uint8Array, view: DataView, start: number, end: number): number {
    let at = start;
    let head = 0;
    let tail = 0;
    for (let digit = ID_DIGIT[bytes[at] ?? 0] ?? 0; digit !== 0; digit = ID_DIGIT[bytes[++at] ?? 0] ?? 0) {
      if (at < start + 5) head = (Math.imul(head, BASE) + digit) | 0;
      else tail = (Math.imul(tail, BASE) + digit) | 0;
    }
    const isWhole = at - start < ID_AND_DELIMITER_BYTES && start + ID_AND_DELIMITER_BYTES <= end;
    this.#latestUnit = isWhole ? this.#units.find(head, tail) : NONE;
    this.#latestIdLength = at - start;
    for (let word = 0; isWhole && word < 3; word++) this.#latestId[word] = view.getInt32(start + 4 * word, true);
    return at;
  }
}

function pastRepeat(bytes: Uint8Array, start: number, text: Uint8Array | undefined): number {
  if (text === undefined) return NONE;
  for (let i = 0; i < text.length; i++) if (bytes[start + i] !== text[i]) return NONE;
  return start + text.length;
}

function pastText(bytes: Uint8Array, start: number, closing: number): number {
  let at = start;
  for (let byte = bytes[at] ?? 0; byte >= SPACE && byte !== QUOTE && byte !== closing; ) byte = bytes[++at] ?? 0;
  return at;
}
