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
  readonly #text: string;
  readonly #lineEnd = /\r\n?|\n/g;

  constructor(readonly bytes: Buffer) {
    this.#text = bytes.toString('latin1');
  }

  /** With a character for each byte. */
  next(): string | undefined {
    const start = this.position;
    if (start >= this.bytes.length) return undefined;
    this.#lineEnd.lastIndex = start;
    const end = this.#lineEnd.exec(this.#text);
    this.position = end ? this.#lineEnd.lastIndex : this.bytes.length;
    return this.#text.slice(start, end?.index);
  }
}

/** A file, a few thousand lines at a time. One that is far too long is the last. */
export async function* linesOf(input: FlowInput): AsyncGenerator<Lines> {
  const chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array> =
    typeof input === 'string' ? createReadStream(input, { highWaterMark: 4 * WINDOW_BYTES }) : input;
  let unfinished = Buffer.alloc(0);
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += WINDOW_BYTES) {
      const bytes = Buffer.concat([unfinished, chunk.subarray(at, at + WINDOW_BYTES)]);
      // A CR at the very end may be the first half of a CRLF.
      const end = 1 + bytes.findLastIndex((byte, i) => byte === LF || (byte === CR && i < bytes.length - 1));
      if (bytes.length - end > LONGEST_RECORD + 1) return yield new Lines(bytes);
      unfinished = bytes.subarray(end);
      if (end > 0) yield new Lines(bytes.subarray(0, end));
    }
  }
  if (unfinished.length > 0) yield new Lines(unfinished);
}
