// What a path on disk holds: itself, what its gzip unpacks to, or the members of its zip.

import { closeSync, createReadStream, openSync } from 'node:fs';
import { createGunzip } from 'node:zlib';
import { IN_LARGE_CHUNKS, inflated } from '../../inputs/packed/inflate.js';
import { asUnreadable, firstBytes, type Member, Unreadable } from '../../inputs/packed/member.js';
import { membersOfZip } from '../../inputs/packed/zip.js';
import { KIB, MIB } from '../../support/bytes.js';
import { systemReason } from '../../support/files.js';
import { wholeFileError } from '../faults.js';

const START_BYTES = 4 * KIB;
const GZIP_SIGNATURE = /^1f8b/;
const ZIP_SIGNATURE = /^504b(0304|0506)/;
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

const startsWith = (start: Buffer | undefined, signature: RegExp): boolean =>
  signature.test(start?.toString('hex', 0, 4) ?? '');

function explained(name: string, error: unknown): unknown {
  if (error instanceof Unreadable) return wholeFileError(name, error.message);
  const isSystemError = error instanceof Error && 'syscall' in error;
  return isSystemError ? wholeFileError(name, `it cannot be read: ${systemReason(error)}`) : error;
}

async function* gunzipped(packed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* inflated(packed, createGunzip(IN_LARGE_CHUNKS));
  } catch (error) {
    throw asUnreadable(error, 'gzip file');
  }
}

/** A file's bytes tell whether it is gzipped, and not its name. */
export async function contentOf(name: string, read: (chunkBytes: number) => AsyncIterable<Buffer>): Promise<Content> {
  const startOf = (chunks: AsyncIterable<Buffer>): Promise<Buffer | undefined> =>
    firstBytes(chunks, START_BYTES).then(Buffer.from, () => undefined);
  const start = await startOf(read(START_BYTES));
  const isGzipped = startsWith(start, GZIP_SIGNATURE);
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
    if (!startsWith(start, ZIP_SIGNATURE)) return undefined;
    const fd = openSync(name, 'r');
    this.#descriptors.push(fd);
    const members = await membersOfZip({ name, fd });
    return members.some((member) => member.name === OFFICE_MEMBER) ? undefined : members;
  }

  close(): void {
    for (const fd of this.#descriptors.splice(0)) closeSync(fd);
  }
}
