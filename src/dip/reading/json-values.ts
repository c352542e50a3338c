// JSON text to values, within limits. `JSON.parse` does the parsing. One pass over the bytes comes first, to cut a list
// into its entries, to stop at a limit before anything is built, and to keep fractions from becoming binary ones.
// A hot path, held to `JSON.parse` alone by test/dip/reading.test.ts.

import { LIMITS } from '../../resources/limits.js';
import { formatBytes, MIB } from '../../support/bytes.js';
import { messageOf } from '../../support/errors.js';
import { printable, withCommas } from '../../support/wording.js';
import { refuse } from '../faults.js';

/** These are for one block or message. A list may have any number of them. */
export const MOST_BLOCK_BYTES = 64 * MIB;
const MOST_VALUES = 1_000_000;

/** A JSON number with a fraction or an exponent comes as a string of this and then its digits. */
export const NUMBER_MARK = '\0';

const [QUOTE, BACKSLASH, COMMA, COLON, POINT, SMALL_E, CAPITAL_E] = Buffer.from('"\\,:.eE');
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('[]{}');
const NUMBER_BYTES = new Set(Buffer.from('-+.eE0123456789'));
const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/;
/** Text is decoded with a character for each byte, so this is how UTF-8's byte order mark looks. */
const LEADING_SPACE = /^(\xef\xbb\xbf)?[ \t\r\n]*/;

export interface JsonValue {
  readonly path: string;
  readonly value: unknown;
}

function keyCount(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0;
  const inner: unknown[] = Array.isArray(value) ? value : Object.values(value);
  let count = Array.isArray(value) ? 0 : inner.length;
  for (const each of inner) if (typeof each === 'object') count += keyCount(each);
  return count;
}

/** The text of one value, as it arrives. */
class Entry {
  depth = 0;
  isInString = false;
  #isEscaped = false;
  #length = 0;
  #values = 0;
  #keys = 0;
  /** The offsets of the points and exponents of numbers. */
  readonly #fractions: number[] = [];
  /** The offsets of the brackets of each list that is left empty. */
  readonly #emptied: number[] = [];

  constructor(
    private readonly file: string,
    readonly path: string,
    private readonly emptiedDepth: number,
    public bytes = Buffer.allocUnsafe(0),
  ) {}

  /** Takes bytes up to a comma or a closing bracket that is not its own, and gives that byte's index, or else -1. */
  take(chunk: Uint8Array, from: number): number {
    const end = this.#scan(chunk, from);
    const length = this.#length + end - from;
    if (length > MOST_BLOCK_BYTES)
      this.#refuse(`it is past the limit of ${formatBytes(MOST_BLOCK_BYTES)} for one block`);
    if (this.#values > MOST_VALUES)
      this.#refuse(`it is past the limit of ${withCommas(MOST_VALUES)} values in one block`);
    if (length > this.bytes.length)
      this.bytes = Buffer.concat([this.bytes.subarray(0, this.#length)], Math.min(2 * length, MOST_BLOCK_BYTES));
    this.bytes.set(chunk.subarray(from, end), this.#length);
    this.#length = length;
    return end < chunk.length ? end : -1;
  }

  #scan(chunk: Uint8Array, from: number): number {
    const offset = this.#length - from;
    for (let at = this.isInString ? this.#endOfString(chunk, from) + 1 : from; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte === QUOTE) at = this.#endOfString(chunk, at + 1);
      else if (byte === COLON) this.#keys++;
      else if (byte === COMMA) {
        if (this.depth === 0) return at;
        this.#countValue();
      } else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
        this.#countValue();
        if (++this.depth > LIMITS.jsonDepth)
          this.#refuse(`it is past the limit of ${LIMITS.jsonDepth} levels of nesting`);
        if (byte === OPEN_LIST && this.depth === this.emptiedDepth) this.#emptied.push(offset + at);
      } else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
        if (this.depth === 0) return at;
        if (this.depth-- === this.emptiedDepth && byte === CLOSE_LIST) this.#emptied.push(offset + at);
      } else if (byte === POINT || byte === SMALL_E || byte === CAPITAL_E) {
        // The letter also ends `true` and `false`. No value has more than two of these.
        if (this.#fractions.push(offset + at) > 2 * MOST_VALUES) this.#refuse('it is not valid JSON');
      }
    }
    return chunk.length;
  }

  /** What is inside an emptied list is never built, and so does not count. */
  #countValue(): void {
    if (this.#emptied.length % 2 === 0) this.#values++;
  }

  /** The index of the closing quote, or the chunk's length if the string goes on. */
  #endOfString(chunk: Uint8Array, from: number): number {
    let at = this.#isEscaped ? from + 1 : from;
    for (; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte === QUOTE) break;
      if (byte === BACKSLASH) at++;
    }
    this.isInString = at >= chunk.length;
    this.#isEscaped = at > chunk.length;
    return Math.min(at, chunk.length);
  }

  #text(start: number, end = this.#length): string {
    return this.bytes.toString('latin1', start, end);
  }

  get isBlank(): boolean {
    return this.#values === 0 && this.#text(0).trim() === '';
  }

  #withListsEmptied(): string {
    let [text, keptFrom] = ['', 0];
    for (const [index, bracket] of this.#emptied.entries()) {
      const isOpening = index % 2 === 0;
      if (isOpening) text += this.#text(keptFrom, bracket + 1);
      keptFrom = bracket;
    }
    return text + this.#text(keptFrom);
  }

  #withNumbersAsStrings(): string {
    // Each number gains two quotes, and the six characters that spell the mark.
    const out = Buffer.allocUnsafe(this.#length + 8 * this.#fractions.length);
    const isInNumber = (at: number): boolean => at < this.#length && NUMBER_BYTES.has(this.bytes[at] ?? 0);
    let [copied, seen, written] = [0, 0, 0];
    for (const at of this.#fractions) {
      if (at < seen) continue;
      let start = at;
      while (isInNumber(start - 1)) start--;
      for (seen = at; isInNumber(seen); ) seen++;
      const digits = this.#text(start, seen);
      if (!JSON_NUMBER.test(digits)) continue;
      written += this.bytes.copy(out, written, copied, start);
      written += out.write(JSON.stringify(NUMBER_MARK + digits), written, 'latin1');
      copied = seen;
    }
    return copied === 0
      ? this.#text(0)
      : out.toString('latin1', 0, written + this.bytes.copy(out, written, copied, this.#length));
  }

  parsed(): JsonValue {
    const isWhole = this.emptiedDepth === 0;
    let value: unknown;
    try {
      value = JSON.parse(isWhole ? this.#withNumbersAsStrings() : this.#withListsEmptied());
    } catch (error) {
      this.#refuse(`it is not valid JSON (${printable(messageOf(error))})`);
    }
    // `JSON.parse` keeps the last of two equal keys, and says nothing.
    if (isWhole && keyCount(value) !== this.#keys) this.#refuse('an object in it has the same key twice; keep one');
    return { path: this.path, value };
  }

  #refuse(message: string): never {
    refuse(this.file, this.path, message);
  }
}

/**
 * Each entry of a list, or else the one value. For a quick look at what they are, `emptiedDepth` leaves empty the lists
 * that are that deep in them; fractions are then not kept exact, so no figure may be taken from the result.
 */
export async function* jsonValues(
  file: string,
  root: string,
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  emptiedDepth = 0,
): AsyncGenerator<JsonValue> {
  let state: 'before' | 'alone' | 'inList' | 'after' = 'before';
  let entry = new Entry(file, root, emptiedDepth);
  let [count, spaceBytes] = [0, 0];
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; ) {
      if (state === 'before' || state === 'after') {
        const text = Buffer.from(chunk.subarray(at)).toString('latin1');
        const spaces = LEADING_SPACE.exec(text)?.[0].length ?? 0;
        [at, spaceBytes] = [at + spaces, spaceBytes + spaces];
        if (spaceBytes > MOST_BLOCK_BYTES)
          refuse(file, root, `it has over ${formatBytes(MOST_BLOCK_BYTES)} of blank space`);
        if (at === chunk.length) break;
        if (state === 'after') refuse(file, root, 'it is not valid JSON: more follows the end of the list');
        if (/^(\xff\xfe|\xfe\xff|.\0|\0)/.test(text)) refuse(file, root, 'it is in UTF-16; save it as UTF-8');
        state = chunk[at] === OPEN_LIST ? 'inList' : 'alone';
        if (state === 'inList') [at, entry] = [at + 1, new Entry(file, `${root}[0]`, emptiedDepth)];
      }
      const end = entry.take(chunk, at);
      if (end < 0) break;
      if (state === 'alone' || chunk[end] === CLOSE_OBJECT)
        refuse(file, entry.path, 'it is not valid JSON: more follows its end. Several reports go in a list');
      if (chunk[end] === CLOSE_LIST) state = 'after';
      if (state === 'inList' || count > 0 || !entry.isBlank) yield entry.parsed();
      [at, entry] = [end + 1, new Entry(file, `${root}[${++count}]`, emptiedDepth, entry.bytes)];
    }
  }
  if (state === 'before') refuse(file, root, 'it is empty');
  if (state === 'inList' || entry.depth > 0 || entry.isInString)
    refuse(file, entry.path, 'it is cut short; get it again');
  if (state === 'alone') yield entry.parsed();
}
