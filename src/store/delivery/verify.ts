import { createHash } from 'node:crypto';
import type { FlowFile } from '../../resources/files.js';
import { Problem } from '../../resources/problems.js';
import { joinSections } from '../../resources/sections-form.js';
import { MIB } from '../../support/bytes.js';

/** A file up to this size is verified whole before any of it is given. */
const HELD_BACK_BYTES = 2 * MIB;

export const damaged = ({ name }: FlowFile): Problem =>
  new Problem(
    'content-damaged',
    `The stored content of ${name} does not match its digest. An operator can reissue it.`,
  );

export interface StoredContent {
  readonly file: FlowFile;
  /** The layout corrections that were in force when it was made. */
  readonly layouts: unknown;
  /** Whether each section is there, and is what its digest says. */
  readonly sound: boolean;
  /** The bytes as they are stored, right or wrong. Text that files share comes as the very same buffer each time. */
  bytes(): AsyncGenerator<Buffer>;
  /** The same bytes as they are compressed, with the header and the trailer as sections of their own. */
  sections(): Uint8Array[];
}

/** The file's bytes, or `range` of them. The last are given only once the whole file has matched its digest. */
export async function* verifiedBytes(
  stored: Pick<StoredContent, 'file' | 'sound' | 'bytes'>,
  range = { start: 0, end: stored.file.bytes - 1 },
): AsyncGenerator<Buffer> {
  const { file } = stored;
  if (!stored.sound) throw damaged(file);
  const hash = createHash('sha256');
  const held: Buffer[] = [];
  let heldBytes = 0;
  let position = 0;
  for await (const piece of stored.bytes()) {
    hash.update(piece);
    const wanted = piece.subarray(Math.max(0, range.start - position), Math.max(0, range.end + 1 - position));
    position += piece.length;
    if (wanted.length > 0) held.push(wanted.length === piece.length ? piece : wanted);
    heldBytes += wanted.length;
    for (let first = held[0]; first && heldBytes - first.length >= HELD_BACK_BYTES; first = held[0]) {
      held.shift();
      heldBytes -= first.length;
      yield first;
    }
  }
  if (position !== file.bytes || hash.digest('hex') !== file.sha256) throw damaged(file);
  yield* held;
}

/** Reads the whole file, and throws unless it matches its digest. */
export async function verify(stored: Parameters<typeof verifiedBytes>[0]): Promise<void> {
  await verifiedBytes(stored, { start: 0, end: -1 }).next();
}

/** The file as it is stored, once its text has matched its digest. */
export async function* verifiedSections(stored: StoredContent): AsyncGenerator<Buffer> {
  await verify(stored);
  yield joinSections(stored.sections());
}
