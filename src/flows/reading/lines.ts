import { createReadStream } from 'node:fs';
import { KIB } from '../../domain/limits.js';

/** A path, or the file's bytes. */
export type FlowInput = string | AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export const LONGEST_RECORD = 64 * KIB;
const BATCH_BYTES = 32 * KIB;

/** The lines, a few hundred at a time, with a character for each byte. One that is far too long is the last. */
export async function* lineBatches(input: FlowInput): AsyncGenerator<string[]> {
  const chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array> =
    typeof input === 'string' ? createReadStream(input) : input;
  let unfinished = '';
  for await (const chunk of chunks) {
    const bytes = Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    for (let at = 0; at < bytes.length; at += BATCH_BYTES) {
      const text = unfinished + bytes.toString('latin1', at, at + BATCH_BYTES);
      const lines = text.split(text.includes('\r') ? /\r?\n/ : '\n');
      unfinished = lines.pop() ?? '';
      if (unfinished.length > LONGEST_RECORD) return yield [...lines, unfinished];
      yield lines;
    }
  }
  if (unfinished) yield [unfinished];
}
