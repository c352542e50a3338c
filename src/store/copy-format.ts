// Postgres's binary COPY format, for the bulk tables. Held to plain SQL by test/store/volumes.test.ts.

import { present } from '../domain/collections.js';
import { MIB } from '../domain/limits.js';
import { type PackedValues, packedWidth, packInto } from '../domain/packed-values.js';
import type { PeriodValues } from '../domain/period-values.js';
import type { Disconnection, Series } from '../domain/run.js';
import { MARKET_SEGMENTS } from '../domain/standing-data.js';

const HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
const END = -1;
/** More than any row needs. */
const ROW_ROOM = 4096;

export type CopyChunks = Uint8Array<ArrayBuffer>[];

class CopyWriter {
  readonly #chunks: CopyChunks = [];
  #bytes = Buffer.allocUnsafeSlow(MIB);
  #start = 0;
  #at = HEADER.copy(this.#bytes);

  #cut(): void {
    this.#chunks.push(this.#bytes.subarray(this.#start, this.#at));
    this.#start = this.#at;
  }

  row(fieldCount: number): this {
    if (this.#at > MIB - ROW_ROOM) {
      this.#cut();
      this.#bytes = Buffer.allocUnsafeSlow(MIB);
      this.#start = this.#at = 0;
    }
    this.#at = this.#bytes.writeInt16BE(fieldCount, this.#at);
    return this;
  }

  /** Makes room for a field, and gives where its value goes. */
  #field(size: number): number {
    const start = this.#bytes.writeInt32BE(size, this.#at);
    this.#at = start + size;
    return start;
  }

  integer(value: number, size: 2 | 4 | 8): this {
    if (size === 8) this.#bytes.writeBigInt64BE(BigInt(value), this.#field(size));
    else this.#bytes.writeIntBE(value, this.#field(size), size);
    return this;
  }

  id(text: string): this {
    const start = this.#field(text.length);
    for (let i = 0; i < text.length; i++) this.#bytes[start + i] = text.charCodeAt(i);
    return this;
  }

  packed(values: PeriodValues): this {
    const width = packedWidth(values);
    packInto(this.#bytes, this.#field(width * values.length), values, width);
    return this;
  }

  /** Passed on as it is, since copying it would cost as much as sending it. */
  large(data: Uint8Array<ArrayBuffer>): this {
    this.#at = this.#bytes.writeInt32BE(data.length, this.#at);
    this.#cut();
    this.#chunks.push(data);
    return this;
  }

  end(): CopyChunks {
    this.row(END).#cut();
    return this.#chunks;
  }
}

class CopyReader {
  readonly #bytes: Buffer;
  #start = 0;
  #end = HEADER.length;

  constructor(bytes: Uint8Array) {
    this.#bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  nextRow(): boolean {
    this.#end += 2;
    return this.#bytes.readInt16BE(this.#end - 2) !== END;
  }

  #nextField(): number {
    this.#start = this.#end + 4;
    this.#end = this.#start + this.#bytes.readInt32BE(this.#end);
    return this.#end - this.#start;
  }

  integer(): number {
    const size = this.#nextField();
    return size === 8 ? Number(this.#bytes.readBigInt64BE(this.#start)) : this.#bytes.readIntBE(this.#start, size);
  }

  id(): string {
    this.#nextField();
    return this.#bytes.toString('latin1', this.#start, this.#end);
  }

  packed(): PackedValues {
    const size = this.#nextField();
    return new Uint8Array(this.#bytes.buffer, this.#bytes.byteOffset + this.#start, size);
  }
}

// Rows are written and read whole, in the order of the table's columns.

export function encodeSeries(runNumber: number, all: Iterable<Series>): CopyChunks {
  const out = new CopyWriter();
  for (const { ownerId, cccId, volumes, msidCounts } of all) {
    out.row(5).integer(runNumber, 4).id(ownerId).integer(cccId, 2).packed(volumes).packed(msidCounts);
  }
  return out.end();
}

function decodeRows<Row>(bytes: Uint8Array | undefined, read: (fields: CopyReader) => Row): Row[] {
  const rows: Row[] = [];
  const fields = bytes && new CopyReader(bytes);
  while (fields?.nextRow()) {
    fields.integer();
    rows.push(read(fields));
  }
  return rows;
}

export function decodeSeries(bytes: Uint8Array | undefined): Series<PackedValues>[] {
  return decodeRows(bytes, (row) => ({
    ownerId: row.id(),
    cccId: row.integer(),
    volumes: row.packed(),
    msidCounts: row.packed(),
  }));
}

export function encodeDisconnections(runNumber: number, rows: readonly Disconnection[]): CopyChunks {
  const out = new CopyWriter();
  for (const row of rows) {
    out.row(13).integer(runNumber, 4).id(row.eventId).id(row.supplierId).id(row.distributorId).id(row.gspGroupId);
    out.id(row.tariffId).id(row.marketSegment).integer(row.period, 2).integer(row.volumeWh, 8).integer(row.lossesWh, 8);
    out.integer(row.msidActuals, 4).integer(row.msidEstimates, 4).integer(row.msidDefaults, 4);
  }
  return out.end();
}

const asSegment = (code: string) =>
  present(
    MARKET_SEGMENTS.find((segment) => segment === code),
    'a market segment',
  );

export function decodeDisconnections(bytes: Uint8Array | undefined): Disconnection[] {
  return decodeRows(bytes, (row) => ({
    eventId: row.id(),
    supplierId: row.id(),
    distributorId: row.id(),
    gspGroupId: row.id(),
    tariffId: row.id(),
    marketSegment: asSegment(row.id()),
    period: row.integer(),
    volumeWh: row.integer(),
    lossesWh: row.integer(),
    msidActuals: row.integer(),
    msidEstimates: row.integer(),
    msidDefaults: row.integer(),
  }));
}

export interface StoredSection {
  /** Of `data`. */
  readonly sha256: string;
  /** Compressed with Brotli. */
  readonly data: Uint8Array<ArrayBuffer>;
}

export function encodeSections(runNumber: number, sections: readonly StoredSection[]): CopyChunks {
  const out = new CopyWriter();
  for (const { sha256, data } of sections) out.row(3).integer(runNumber, 4).id(sha256).large(data);
  return out.end();
}
