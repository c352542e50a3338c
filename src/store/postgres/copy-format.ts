// Postgres's binary COPY format. A hot path, held to plain SQL by test/store/volumes.test.ts.

import { type PackedValues, packedWidth, packInto } from '../../domain/numbers/packed-values.js';
import type { PeriodValues } from '../../domain/numbers/period-values.js';
import { KIB, MIB } from '../../support/bytes.js';
import { getOrAdd } from '../../support/collections.js';

const HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
const END = -1;
const WORD = 2 ** 32;
const CHUNK_BYTES = 2 * MIB;
/** This is more room than most rows need. */
const ROW_ROOM = 128 * KIB;
const ARRAY_HEADER_BYTES = 20;
const LONGEST_SHORT_ID = 4;
const ELEMENT_TYPES = { bytea: 17, smallint: 21, text: 25 };

export type CopyChunks = Uint8Array<ArrayBuffer>[];

/** Buffer's own methods check their arguments in JavaScript, which takes longer than the reading or writing. */
const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export class CopyWriter {
  readonly #chunks: CopyChunks = [];
  #bytes = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  #view = viewOf(this.#bytes);
  #start = 0;
  #at = HEADER.copy(this.#bytes);

  #cut(): void {
    this.#chunks.push(this.#bytes.subarray(this.#start, this.#at));
    this.#start = this.#at;
  }

  row(fieldCount: number): this {
    if (this.#at > CHUNK_BYTES - ROW_ROOM) {
      this.#cut();
      this.#bytes = Buffer.allocUnsafeSlow(CHUNK_BYTES);
      this.#view = viewOf(this.#bytes);
      this.#start = this.#at = 0;
    }
    this.#view.setInt16(this.#at, fieldCount);
    this.#at += 2;
    return this;
  }

  /** Makes room for a row that is longer than most. What is written keeps its place, since an open array's length is filled in later. */
  #grow(size: number): void {
    const larger = Buffer.allocUnsafeSlow(2 * this.#bytes.length + size);
    this.#bytes.copy(larger);
    this.#bytes = larger;
    this.#view = viewOf(larger);
  }

  /** Makes room for a value, and gives where it goes. */
  #field(size: number): number {
    if (this.#at + size + ARRAY_HEADER_BYTES > this.#bytes.length) this.#grow(size);
    this.#view.setInt32(this.#at, size);
    const start = this.#at + 4;
    this.#at = start + size;
    return start;
  }

  integer(value: number, size: 2 | 4 | 8): this {
    const start = this.#field(size);
    const bound = size === 2 ? 0x8000 : size === 4 ? 0x8000_0000 : Number.MAX_SAFE_INTEGER + 1;
    if (!(value >= -bound && value < bound)) throw new RangeError(`${value} does not fit ${size} bytes`);
    if (size === 8) this.#view.setInt32(start, Math.floor(value / WORD));
    if (size === 2) this.#view.setInt16(start, value);
    else this.#view.setInt32(start + size - 4, value);
    return this;
  }

  id(text: string): this {
    const start = this.#field(text.length);
    for (let i = 0; i < text.length; i++) this.#bytes[start + i] = text.charCodeAt(i);
    return this;
  }

  packed(values: PeriodValues): this {
    const width = packedWidth(values);
    const start = this.#field(width * values.length);
    packInto(this.#bytes, start, values, width);
    return this;
  }

  /** Passed on as it is, since copying it would cost as much as sending it. */
  large(data: Uint8Array<ArrayBuffer>): this {
    this.#at = this.#bytes.writeInt32BE(data.length, this.#at);
    this.#cut();
    this.#chunks.push(data);
    return this;
  }

  /** `write` writes an element as it would a field. */
  array<Item>(type: keyof typeof ELEMENT_TYPES, items: readonly Item[], write: (item: Item) => void): this {
    const start = this.#field(ARRAY_HEADER_BYTES);
    // The array has one dimension and no nulls, and is counted from 1.
    for (const [i, word] of [1, 0, ELEMENT_TYPES[type], items.length, 1].entries())
      this.#view.setInt32(start + 4 * i, word);
    for (const item of items) write(item);
    this.#view.setInt32(start - 4, this.#at - start);
    return this;
  }

  end(): CopyChunks {
    this.row(END).#cut();
    return this.#chunks;
  }
}

export class CopyReader {
  readonly #bytes: Buffer;
  readonly #view: DataView;
  #start = 0;
  #end = HEADER.length;
  /** They come again and again, and are ASCII. */
  readonly #shortIds = new Map<number, string>();

  constructor(bytes: Uint8Array) {
    this.#bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#view = viewOf(bytes);
  }

  nextRow(): boolean {
    this.#end += 2;
    return this.#view.getInt16(this.#end - 2) !== END;
  }

  #nextField(): number {
    this.#start = this.#end + 4;
    this.#end = this.#start + this.#view.getInt32(this.#end);
    return this.#end - this.#start;
  }

  integer(): number {
    const size = this.#nextField();
    if (size === 2) return this.#view.getInt16(this.#start);
    const word = this.#view.getInt32(this.#start);
    return size === 4 ? word : word * WORD + this.#view.getUint32(this.#start + 4);
  }

  id(): string {
    if (this.#nextField() > LONGEST_SHORT_ID) return this.#bytes.toString('latin1', this.#start, this.#end);
    let key = 1;
    for (let at = this.#start; at < this.#end; at++) key = key * 128 + (this.#bytes[at] ?? 0);
    return getOrAdd(this.#shortIds, key, () => this.#bytes.toString('latin1', this.#start, this.#end));
  }

  packed(): PackedValues {
    const length = this.#nextField();
    return { bytes: this.#bytes, start: this.#start, length };
  }

  large(): Uint8Array {
    this.#nextField();
    return this.#bytes.subarray(this.#start, this.#end);
  }

  /** `read` reads an element as it would a field. */
  array<Item>(read: () => Item): Item[] {
    // Postgres gives an empty array no dimensions, and so a shorter header.
    if (this.#nextField() < ARRAY_HEADER_BYTES) return [];
    const length = this.#view.getInt32(this.#start + 12);
    this.#end = this.#start + ARRAY_HEADER_BYTES;
    return Array.from({ length }, read);
  }
}
