// What a path on disk holds: itself, what its gzip unpacks to, or the members of its zip.

import { closeSync, createReadStream, openSync } from 'node:fs';
import { Readable } from 'node:stream';
import { gunzipped } from '../../inputs/packed/inflate.js';
import { firstBytes, type Member, packingOf, Unreadable } from '../../inputs/packed/member.js';
import { membersOfZip } from '../../inputs/packed/zip.js';
import { KIB, MIB } from '../../support/bytes.js';
import { systemReason } from '../../support/files.js';
import { wholeFileError } from '../faults.js';

const START_BYTES = 4 * KIB;
/** A zipped inbox of several years has fewer, and the list of them is held in memory. */
const MOST_ZIP_ENTRIES = 100_000;
/** A workbook or a document is a zip too, and has this member. */
const OFFICE_MEMBER = '[Content_Types].xml';

export interface Content {
  /** A path, or a zip's path and then its member's. */
  readonly name: string;
  /** The first 4 KiB, unpacked. It is undefined if even they cannot be read, and `bytes` then says why. */
  readonly start: Buffer | undefined;
  /** It may be called again. It throws a `FlowError` if the file cannot be read or unpacked. */
  bytes(): AsyncIterable<Buffer>;
}

const packingAt = (start: Buffer | undefined): Promise<'gzip' | 'zip' | undefined> =>
  packingOf({ bytes: () => Readable.from(start ?? []) });

function explained(name: string, error: unknown): unknown {
  if (error instanceof Unreadable) return wholeFileError(name, error.message);
  const isSystemError = error instanceof Error && 'syscall' in error;
  return isSystemError ? wholeFileError(name, `it cannot be read: ${systemReason(error)}`) : error;
}

/** A file's bytes tell whether it is gzipped, and not its name. */
export async function contentOf(name: string, read: (chunkBytes: number) => AsyncIterable<Buffer>): Promise<Content> {
  const startOf = (chunks: AsyncIterable<Buffer>): Promise<Buffer | undefined> =>
    firstBytes(chunks, START_BYTES).then(Buffer.from, () => undefined);
  const start = await startOf(read(START_BYTES));
  const isGzipped = (await packingAt(start)) === 'gzip';
  return {
    name,
    start: isGzipped ? await startOf(gunzipped(read(START_BYTES))) : start,
    async *bytes() {
      try {
        yield* isGzipped ? gunzipped(read(MIB)) : read(MIB);
      } catch (error) {
        throw explained(name, error);
      }
    },
  };
}

export const contentOnDisk = (location: string): Promise<Content> =>
  contentOf(location, (highWaterMark) => createReadStream(location, { highWaterMark }));

export const unreadableContent = (name: string, error: unknown): Content => ({
  name,
  start: undefined,
  bytes() {
    throw explained(name, error);
  },
});

/** The zips whose members may still be read. */
export class OpenZips {
  readonly #descriptors: number[] = [];

  /** It gives undefined for a file that is not a zip of other files. */
  async membersOf({ name, start }: Content): Promise<Member[] | undefined> {
    if ((await packingAt(start)) !== 'zip') return undefined;
    const fd = openSync(name, 'r');
    this.#descriptors.push(fd);
    const members = await membersOfZip({ name, fd }, MOST_ZIP_ENTRIES);
    return members.some((member) => member.name === OFFICE_MEMBER) ? undefined : members;
  }

  close(): void {
    for (const fd of this.#descriptors.splice(0)) closeSync(fd);
  }
}
