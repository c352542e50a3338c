import { createReadStream } from 'node:fs';
import { KIB } from '../../support/bytes.js';

/** A path, or the file's bytes. */
export type FlowInput = string | AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export const LONGEST_RECORD = 64 * KIB;
const WINDOW_BYTES = 128 * KIB;
const [LF, CR] = [10, 13];

/** Some whole lines of a file, which may end in LF, CRLF or CR. */
export class Lines {
  position = 0;

  constructor(readonly bytes: Buffer) {}

  /** Gives the next line, with a character for each byte. */
  next(): string | undefined {
    const { bytes, position: start } = this;
    if (start >= bytes.length) return undefined;
    let end = start;
    while (end < bytes.length && bytes[end] !== LF && bytes[end] !== CR) end++;
    this.position = Math.min(bytes.length, end + (bytes[end] === CR && bytes[end + 1] === LF ? 2 : 1));
    return bytes.toString('latin1', start, end);
  }
}

/**
 * Yields a file a few thousand lines at a time. Each batch is overwritten when the next is asked for.
 * A line that is far too long ends the last batch.
 */
export async function* linesOf(input: FlowInput): AsyncGenerator<Lines> {
  const chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array> =
    typeof input === 'string' ? createReadStream(input, { highWaterMark: 4 * WINDOW_BYTES }) : input;
  const window = Buffer.allocUnsafeSlow(WINDOW_BYTES + LONGEST_RECORD + 1);
  let unfinished = 0;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += WINDOW_BYTES) {
      const piece = chunk.subarray(at, at + WINDOW_BYTES);
      window.set(piece, unfinished);
      const bytes = window.subarray(0, unfinished + piece.length);
      // A CR at the very end may be the first half of a CRLF.
      const end = 1 + bytes.findLastIndex((byte, i) => byte === LF || (byte === CR && i < bytes.length - 1));
      if (bytes.length - end > LONGEST_RECORD + 1) return yield new Lines(bytes);
      if (end > 0) yield new Lines(bytes.subarray(0, end));
      unfinished = bytes.copy(window, 0, end);
    }
  }
  if (unfinished > 0) yield new Lines(window.subarray(0, unfinished));
}
