import { pipeline, Readable } from 'node:stream';
import { createGunzip, type Gunzip, type InflateRaw } from 'node:zlib';
import { MIB } from '../../support/bytes.js';
import { asUnreadable, Unreadable } from './member.js';

export const IN_LARGE_CHUNKS = { chunkSize: MIB };

/** No table packs so well, since its rows all differ. Past the first bytes, that is a file with no end. */
const MOST_RATIO = 200;
const BYTES_AT_ANY_RATIO = 128 * MIB;

export async function* inflated(packed: AsyncIterable<Buffer>, inflater: Gunzip | InflateRaw): AsyncGenerator<Buffer> {
  let size = 0;
  // A failure destroys the inflater, and is thrown by the loop.
  for await (const chunk of pipeline(Readable.from(packed, { objectMode: false }), inflater, () => {})) {
    size += chunk.length;
    if (size > BYTES_AT_ANY_RATIO && size > MOST_RATIO * inflater.bytesWritten)
      throw new Unreadable(
        `it is past the limit of ${MOST_RATIO} times its packed size, which no table reaches`,
        'limit-exceeded',
      );
    yield chunk;
  }
}

export async function* gunzipped(packed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* inflated(packed, createGunzip(IN_LARGE_CHUNKS));
  } catch (error) {
    throw asUnreadable(error, 'gzip file');
  }
}
