import { createHash } from 'node:crypto';
import { readSync } from 'node:fs';
import { KIB } from '../support/bytes.js';

const CHUNK_BYTES = 256 * KIB;

/** A file that can be read more than once. A chunk is good until the next is asked for. */
export interface Source {
  readonly name: string;
  chunks(): Iterable<Uint8Array>;
}

/** An open file, in a form that can be passed to a thread. */
export interface OpenFile {
  readonly name: string;
  readonly fd: number;
}

export function fileSource({ name, fd }: OpenFile): Source {
  return {
    name,
    *chunks() {
      const buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
      for (let position = 0, size = 1; size > 0; position += size) {
        size = readSync(fd, buffer, 0, buffer.length, position);
        if (size > 0) yield buffer.subarray(0, size);
      }
    },
  };
}

/** The source's first bytes, up to `most`. */
export function headOf(source: Source, most: number): Buffer {
  const pieces: Buffer[] = [];
  let size = 0;
  for (const chunk of source.chunks()) {
    pieces.push(Buffer.from(chunk.subarray(0, most - size)));
    size += chunk.length;
    if (size >= most) break;
  }
  return Buffer.concat(pieces);
}

export interface HashedFile extends OpenFile {
  readonly sha256: string;
}

export function sha256OfFile(file: OpenFile): string {
  const hash = createHash('sha256');
  for (const chunk of fileSource(file).chunks()) hash.update(chunk);
  return hash.digest('hex');
}
