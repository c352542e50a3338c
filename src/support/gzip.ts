// A hot path, held to zlib's own gunzip by test/support/gzip.test.ts.
import { promisify } from 'node:util';
import { constants, crc32, deflateRaw } from 'node:zlib';

const HEADER = Buffer.from('1f8b0800000000000003', 'hex');
const LAST_BLOCK = Buffer.from('0300', 'hex');
const OPTIONS = { level: constants.Z_BEST_SPEED, finishFlush: constants.Z_SYNC_FLUSH };

const deflated = new WeakMap<Uint8Array, Promise<Buffer>>();

/** One gzip stream. Each piece is deflated alone, so a buffer that comes again, in any stream, is deflated only once. */
export async function* gzipped(pieces: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let [crc, size, start] = [0, 0, HEADER];
  for await (const piece of pieces) {
    // Given an empty buffer, crc32 may start again from 0.
    if (piece.length === 0) continue;
    const blocks =
      deflated.get(piece) ?? promisify(deflateRaw)(piece, { ...OPTIONS, chunkSize: 1024 + (piece.length >> 1) });
    deflated.set(piece, blocks);
    crc = crc32(piece, crc);
    size += piece.length;
    yield start.length > 0 ? Buffer.concat([start, await blocks]) : await blocks;
    start = Buffer.alloc(0);
  }
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(crc);
  trailer.writeUInt32LE(size % 2 ** 32, 4);
  yield Buffer.concat([start, LAST_BLOCK, trailer]);
}
