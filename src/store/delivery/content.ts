import { createHash } from 'node:crypto';
import { brotliCompressSync, constants } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import type { FlowFile } from '../../resources/files.js';
import { Problem } from '../../resources/problems.js';
import { joinSections, textOfSection } from '../../resources/sections-form.js';
import { KIB, MIB } from '../../support/bytes.js';
import { sha256Of } from '../../support/digest.js';
import type { Connections } from '../postgres/connections.js';
import { readSections } from './sections.js';

/** A file up to this size is verified whole before any of it is given. */
const HELD_BACK_BYTES = 2 * MIB;

const SECTIONS_KEPT = 24;
const LEAST_KEPT_BYTES = 64 * KIB;

export const damaged = ({ name }: FlowFile): Problem =>
  new Problem(
    'content-damaged',
    `The stored content of ${name} does not match its digest. An operator can reissue it.`,
  );

interface Section {
  readonly data: Uint8Array;
  readonly text: Promise<Buffer>;
}

/** It holds sections by their digests. Those that all suppliers share are most of a run's bytes, and are read and decompressed once. */
export type SectionCache = LRUCache<string, Section>;

export const sectionCache = (): SectionCache => new LRUCache({ max: SECTIONS_KEPT });

const lineAsSection = (line: string): Buffer =>
  brotliCompressSync(`${line}\n`, { params: { [constants.BROTLI_PARAM_QUALITY]: 0 }, chunkSize: KIB });

const recentSections = sectionCache();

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

/** A file, with what its row says of its content. */
export interface StoredFile {
  readonly file: FlowFile;
  readonly header: string;
  readonly trailer: string;
  readonly digests: readonly string[];
  readonly layouts: unknown;
}

/** Reads the sections of some files of one run together. */
export async function readContents(
  db: Connections,
  files: readonly StoredFile[],
  cache = recentSections,
): Promise<StoredContent[]> {
  const known = new Map(files.flatMap(({ digests }) => digests.map((digest) => [digest, cache.get(digest)] as const)));
  const wanted = [...known].flatMap(([digest, section]) => (section ? [] : digest));
  const compressed = await readSections(db, files[0]?.file.runNumber ?? 0, wanted);
  return files.map((stored) => contentOf(stored, known, compressed, cache));
}

function contentOf(
  { file, ...stored }: StoredFile,
  known: ReadonlyMap<string, Section | undefined>,
  compressed: ReadonlyMap<string, Uint8Array>,
  cache: SectionCache,
): StoredContent {
  const dataOf = (digest: string): Uint8Array => known.get(digest)?.data ?? compressed.get(digest) ?? Buffer.alloc(0);
  const sound = stored.digests.every((digest) => known.get(digest) || sha256Of(dataOf(digest)) === digest);

  function textOf(digest: string | undefined): Promise<Buffer> | undefined {
    if (digest === undefined) return undefined;
    const kept = known.get(digest) ?? cache.get(digest);
    if (kept) return kept.text;
    const data = dataOf(digest);
    const text = textOfSection(data);
    text.then(
      // The data is copied, or it would keep all of the file's in memory.
      ({ length }) => sound && length >= LEAST_KEPT_BYTES && cache.set(digest, { data: Buffer.from(data), text }),
      () => {},
    );
    return text;
  }

  return {
    file,
    layouts: stored.layouts,
    sound,
    async *bytes() {
      yield Buffer.from(`${stored.header}\n`);
      // Each section is decompressed while the one before it is being used.
      for (let index = 0, next = textOf(stored.digests[0]); next; ) {
        const text = next;
        next = textOf(stored.digests[++index]);
        yield await text.catch(() => Promise.reject(damaged(file)));
      }
      yield Buffer.from(`${stored.trailer}\n`);
    },
    sections: () => [lineAsSection(stored.header), ...stored.digests.map(dataOf), lineAsSection(stored.trailer)],
  };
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
