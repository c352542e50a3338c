// A flow file as it is stored, for `pull`: pieces, each a four-byte length and then that many bytes of Brotli.
// The service need compress nothing, and the pieces that files share are decompressed once.

import { promisify } from 'node:util';
import { brotliDecompress, brotliDecompressSync } from 'node:zlib';
import { KIB, MIB } from '../support/bytes.js';

export const SECTIONS_TYPE = 'application/vnd.svaa.sections';

const LENGTH_BYTES = 4;
const MOST_TEXT_BYTES = 2 * MIB;
const decompress = promisify(brotliDecompress);

export async function textOfSection(data: Uint8Array): Promise<Buffer> {
  // Text is seldom five times the size, and a buffer that holds all of it saves joining several.
  const options = { chunkSize: Math.min(MIB + 64 * KIB, 5 * data.length + KIB), maxOutputLength: MOST_TEXT_BYTES };
  // For a small section, handing it to another thread costs more than the work.
  return data.length < 32 * KIB ? brotliDecompressSync(data, options) : decompress(data, options);
}

export function joinSections(sections: readonly Uint8Array[]): Buffer {
  return Buffer.concat(
    sections.flatMap((data) => {
      const length = Buffer.alloc(LENGTH_BYTES);
      length.writeUInt32BE(data.length);
      return [length, data];
    }),
  );
}

/** It gives what it can of bytes that are cut short or damaged. The file's digest shows that. */
export function* splitSections(bytes: Buffer): Generator<Buffer> {
  for (let at = 0; at + LENGTH_BYTES <= bytes.length; ) {
    const start = at + LENGTH_BYTES;
    at = start + bytes.readUInt32BE(at);
    yield bytes.subarray(start, at);
  }
}
