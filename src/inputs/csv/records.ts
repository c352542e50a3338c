// This is hand-written because csv-parse needs 30 s for the market's volumes. It is held to csv-parse by test/inputs/csv-records.test.ts.
import type { FaultCode } from '../../resources/faults.js';
import { LIMITS } from '../../resources/limits.js';
import { formatBytes, KIB } from '../../support/bytes.js';
import { decode } from '../encoding.js';

const TAB = 9;
export const LF = 10;
export const CR = 13;
export const SPACE = 32;
export const QUOTE = 34;

const LONGEST = LIMITS.csvLineBytes;
/** With this much in hand, a record is either whole, its CRLF included, or too long. */
const LOOKAHEAD = LONGEST + 2;
const WINDOW_BYTES = 512 * KIB;

export interface CsvRecord {
  readonly line: number;
  /** Each cell is trimmed. */
  readonly cells: string[];
  readonly spansLines?: boolean;
  /** The file ends with it, and with no line end. */
  readonly isUnended?: boolean;
  /** After a fatal fault nothing more is read. */
  readonly fault?: { readonly code: FaultCode; readonly message: string; readonly fatal: boolean };
}

/** The bytes in hand. `bytes[end]` is 0, so a scanner that stops at an unexpected byte stays inside them. */
export interface Window {
  readonly bytes: Buffer;
  readonly end: number;
  position: number;
  line: number;
}

const TOO_LONG = {
  code: 'limit-exceeded',
  message: `the line is past the limit of ${formatBytes(LONGEST)} for one CSV line; check that the file has line ends`,
  fatal: true,
} as const;
const NEVER_CLOSED = {
  code: 'unclosed-quote',
  message: `a quote opens here and is not closed within the limit of ${formatBytes(LONGEST)} for one CSV line; close it`,
  fatal: true,
} as const;
const STRAY_QUOTE = {
  code: 'malformed-row',
  message: 'text follows a closing quote; double each quote that is inside a quoted value',
  fatal: false,
} as const;

/** Splits bytes into records, in bounded memory. */
export class CsvRecords implements Window {
  readonly bytes = Buffer.allocUnsafeSlow(WINDOW_BYTES + 1);
  end = 0;
  position = 0;
  line = 1;
  readonly #chunks: Iterator<Uint8Array>;
  readonly #delimiter: number;
  #pending: Uint8Array | undefined = new Uint8Array(0);

  constructor(chunks: Iterable<Uint8Array>, delimiter: string) {
    this.#chunks = chunks[Symbol.iterator]();
    this.#delimiter = delimiter.charCodeAt(0);
    this.bytes[0] = 0;
  }

  next(): CsvRecord | undefined {
    if (this.end - this.position < LOOKAHEAD) this.#fill();
    if (this.position >= this.end) return undefined;
    const record = this.#read();
    if (record.fault?.fatal) {
      this.#pending = undefined;
      this.position = this.end;
    }
    return record;
  }

  #fill(): void {
    if (!this.#pending) return;
    this.bytes.copyWithin(0, this.position, this.end);
    this.end -= this.position;
    this.position = 0;
    while (this.#pending && this.end < WINDOW_BYTES) {
      const piece: Uint8Array = this.#pending.subarray(0, WINDOW_BYTES - this.end);
      this.bytes.set(piece, this.end);
      this.end += piece.length;
      this.#pending =
        piece.length < this.#pending.length ? this.#pending.subarray(piece.length) : this.#chunks.next().value;
    }
    this.bytes[this.end] = 0;
  }

  #read(): CsvRecord {
    const { bytes, line, position: start } = this;
    const stop = Math.min(this.end, start + LONGEST + 1);
    const cells: string[] = [];
    let fault: CsvRecord['fault'];
    let at = start - 1;
    do {
      at++;
      while (at < stop && (bytes[at] === SPACE || (bytes[at] === TAB && this.#delimiter !== TAB))) at++;
      const isQuoted = bytes[at] === QUOTE;
      const closing = isQuoted ? this.#closingQuote(at + 1, stop) : at - 1;
      if (closing >= stop) return { line, cells, fault: NEVER_CLOSED };
      const cellEnd = this.#cellEnd(closing + 1, stop);
      const rest = this.#text(closing + 1, cellEnd);
      if (isQuoted && rest !== '') fault = STRAY_QUOTE;
      cells.push(isQuoted ? this.#text(at + 1, closing).replaceAll('""', '"') : rest);
      at = cellEnd;
    } while (at < stop && bytes[at] === this.#delimiter);
    if (at - start > LONGEST) return { line, cells, fault: TOO_LONG };
    this.position = Math.min(this.end, at + (bytes[at] === CR && bytes[at + 1] === LF ? 2 : 1));
    return { line, cells, fault, spansLines: this.line++ > line, isUnended: at >= this.end };
  }

  #closingQuote(start: number, stop: number): number {
    const { bytes } = this;
    let at = start;
    for (; at < stop; at++) {
      if (bytes[at] === QUOTE) {
        if (bytes[at + 1] !== QUOTE) break;
        at++;
      } else if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) this.line++;
    }
    return at;
  }

  #cellEnd(start: number, stop: number): number {
    const { bytes } = this;
    let at = start;
    while (at < stop && bytes[at] !== this.#delimiter && bytes[at] !== LF && bytes[at] !== CR) at++;
    return at;
  }

  #text(start: number, end: number): string {
    let text = '';
    for (let at = start; at < end; at++) {
      const byte = this.bytes[at] ?? 0;
      // Building a string by hand beats a call into Node only while the string is short.
      if (byte > 127 || end - start > 12) return decode(this.bytes.subarray(start, end)).trim();
      text += String.fromCharCode(byte);
    }
    return text.trim();
  }
}

export const isBlank = (record: CsvRecord): boolean => !record.fault && record.cells.every((cell) => cell === '');
