import type { Catalogue } from '../catalogue.js';
import { type FileParts, knownRecordsOf, MOST_BUFFERED, partsOf, sharedBodyIds } from '../checking/file-parts.js';
import { isSameLayout, type Layout } from '../layout.js';
import type { FlowInput } from '../reading/lines.js';
import { type KnownRecords, readEmitting, readWhole, requireLayout } from '../reading/reader.js';
import { FlowError, reporter } from '../reading/record.js';
import type { KeyedRecord } from './keyed-record.js';
import { keyedVisitor } from './keyed-visitor.js';

export interface KeyedContent {
  readonly own: readonly KeyedRecord[];
  /** These are the same for every recipient. While the files agree, they all get the very same array. */
  readonly shared: readonly KeyedRecord[];
}

export const NOTHING_SHARED: readonly KeyedRecord[] = [];

interface FlowFile {
  readonly name: string;
  readonly start: Buffer | undefined;
  bytes(): AsyncIterable<Buffer>;
}

interface ParsedBody extends Pick<FileParts, 'context' | 'body'> {
  readonly skipped: KnownRecords;
  readonly records: readonly KeyedRecord[];
}

async function buffered(file: FlowFile): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of file.bytes()) {
    size += chunk.length;
    if (size > MOST_BUFFERED) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** It reads flow files one after another. The first fault of a file's envelope or layout throws a `FlowError`. */
export class KeyedReader {
  #latestBody: ParsedBody | undefined;

  /** `needsExtras` is as for `keyedVisitor`. */
  constructor(private readonly needsExtras: boolean) {}

  async read(file: FlowFile, catalogue: Catalogue): Promise<KeyedContent> {
    const firstIds = file.start ? sharedBodyIds(file.start, catalogue) : [];
    const bytes = firstIds.length > 0 ? await buffered(file) : undefined;
    const parts = bytes && partsOf(bytes, firstIds);
    const aroundLatest = parts && (await this.#readAroundLatestBody(parts, catalogue));
    if (aroundLatest) return aroundLatest;

    const { records, layout } = await this.#readAll(file.name, bytes ? [bytes] : file.bytes(), catalogue);
    const sharedId = layout && catalogue.get(layout.flow).checks.sameForAllFrom?.id;
    const sharedFrom = records.findIndex(({ id }) => id === sharedId);
    if (sharedFrom < 0) return { own: records, shared: NOTHING_SHARED };
    const shared = records.splice(sharedFrom);
    const skipped = parts && layout && knownRecordsOf(parts, layout);
    if (skipped) this.#latestBody = { context: parts.context, body: parts.body, skipped, records: shared };
    return { own: records, shared };
  }

  async #readAll(
    name: string,
    input: FlowInput,
    catalogue: Catalogue,
  ): Promise<{ records: KeyedRecord[]; layout?: Layout }> {
    const report = reporter(name, (fault) => {
      throw new FlowError(fault);
    });
    let layout: Layout | undefined;
    const batches: KeyedRecord[][] = [];
    const reading = readEmitting<KeyedRecord>(name, input, catalogue, (header, layouts, emit) => {
      layout = requireLayout(name, header, layouts);
      return keyedVisitor(layout, this.needsExtras, report, emit);
    });
    for await (const batch of reading) batches.push(batch);
    return { records: batches.flat(), layout };
  }

  /**
   * A hot path, held to the general one by test/offline/diff.test.ts.
   * It gives undefined unless the file has the body that was parsed last, and the rest of it is sound.
   */
  async #readAroundLatestBody(parts: FileParts, catalogue: Catalogue): Promise<KeyedContent | undefined> {
    const latest = this.#latestBody;
    if (latest?.context !== parts.context || !latest.body.equals(parts.body)) return undefined;
    const own: KeyedRecord[] = [];
    let isSound = true;
    const report = (): void => {
      isSound = false;
    };
    const { layout } = await readWhole(
      [parts.head, parts.trailer],
      catalogue,
      report,
      (_, [first]) => (first ? keyedVisitor(first, this.needsExtras, report, (record) => own.push(record)) : {}),
      latest.skipped,
    );
    return isSound && isSameLayout(layout, latest.skipped.layout) ? { own, shared: latest.records } : undefined;
  }
}
