// A hot path, held to the general one by test/flows/shared-body.test.ts.
// Most of a run's bytes are the body of D0399, which is the same for every supplier. It is parsed once, and compared after that.

import { createReadStream } from 'node:fs';
import { MIB } from '../../support/bytes.js';
import type { Catalogue } from '../catalogue.js';
import { isSameLayout } from '../layout.js';
import type { FlowInput } from '../reading/lines.js';
import type { KnownRecords } from '../reading/reader.js';
import { type CheckedFile, checkFile } from './check-file.js';
import type { Figures } from './figures.js';
import { type FileParts, knownRecordsOf, MOST_BUFFERED, partsOf, sharedBodyIds } from './file-parts.js';

/** A shared body that was checked in full, and had no fault. */
interface SoundBody extends Pick<FileParts, 'context' | 'body'> {
  readonly records: KnownRecords;
  readonly figures: Figures;
}

/** Checks files one after another, and gives for each what `checkFile` would. */
export class FileChecker {
  #latestSound: SoundBody | undefined;
  #buffer = Buffer.alloc(0);

  async check(file: string, input: FlowInput, catalogue: Catalogue): Promise<CheckedFile> {
    const chunks = (async function* () {
      yield* typeof input === 'string' ? createReadStream(input, { highWaterMark: MIB }) : input;
    })();
    const held: Uint8Array[] = [];
    let firstIds: string[] = [];
    for (let size = 0, next = await chunks.next(); !next.done; next = await chunks.next()) {
      if (held.push(next.value) === 1) firstIds = sharedBodyIds(next.value, catalogue);
      size += next.value.length;
      if (firstIds.length > 0 && size <= MOST_BUFFERED) continue;
      const all = (async function* () {
        yield* held;
        yield* chunks;
      })();
      return checkFile(file, all, catalogue).finally(() => chunks.return(undefined));
    }
    return this.#checkWhole(file, this.#joined(held), firstIds, catalogue);
  }

  /** The next file overwrites the result. */
  #joined(chunks: readonly Uint8Array[]): Buffer {
    const size = chunks.reduce((sum, { length }) => sum + length, 0);
    if (this.#buffer.length < size) this.#buffer = Buffer.allocUnsafeSlow(size + MIB);
    let at = 0;
    for (const chunk of chunks) {
      this.#buffer.set(chunk, at);
      at += chunk.length;
    }
    return this.#buffer.subarray(0, size);
  }

  async #checkWhole(file: string, bytes: Buffer, firstIds: string[], catalogue: Catalogue): Promise<CheckedFile> {
    const [parts, sound] = [partsOf(bytes, firstIds), this.#latestSound];
    if (parts && sound?.context === parts.context && sound.body.equals(parts.body)) {
      const checked = await checkFile(file, [parts.head, parts.trailer], catalogue, { skipped: sound.records });
      if (checked.faults.count === 0 && isSameLayout(checked.layout, sound.records.layout)) {
        checked.figures?.adopt(sound.figures, parts.headLines);
        return checked;
      }
    }
    const checked = await checkFile(file, [bytes], catalogue);
    const records = parts && checked.layout && checked.faults.count === 0 && knownRecordsOf(parts, checked.layout);
    if (records && checked.figures)
      this.#latestSound = { context: parts.context, body: Buffer.from(parts.body), records, figures: checked.figures };
    return checked;
  }
}
