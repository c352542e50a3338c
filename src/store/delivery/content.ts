import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import { brotliDecompress } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import type { FlowFile } from '../../resources/files.js';
import { Problem } from '../../resources/problems.js';
import { KIB, MIB } from '../../support/bytes.js';
import { sha256Of } from '../../support/digest.js';
import type { Database } from '../postgres/database.js';
import { sql } from '../postgres/database.js';
import { absenceOfRun } from '../runs/purging.js';
import { readSections } from './sections.js';

const decompress = promisify(brotliDecompress);
/** A file up to this size is verified whole before any of it is given. */
const HELD_BACK_BYTES = 2 * MIB;

const SECTIONS_KEPT = 24;
const LEAST_KEPT_BYTES = 64 * KIB;

export const damaged = ({ name }: FlowFile): Problem =>
  new Problem(
    'content-damaged',
    `The stored content of ${name} does not match its digest. An operator can reissue it.`,
  );

/** Text by digest. Sections that all suppliers share are most of a run's bytes, and are decompressed once. */
export const sectionCache = (): LRUCache<string, Buffer> => new LRUCache({ max: SECTIONS_KEPT });

const recentSections = sectionCache();

export interface StoredContent {
  /** The layout corrections that were in force when it was made. */
  readonly layouts: unknown;
  /** Whether each section is there, and is what its digest says. */
  readonly sound: boolean;
  /** The bytes as they are stored, right or wrong. Text that files share comes as the very same buffer each time. */
  bytes(): AsyncGenerator<Buffer>;
}

export async function openContent(db: Database, file: FlowFile, cache = recentSections): Promise<StoredContent> {
  // Not by Prisma, which would take two queries and a millisecond more for every download.
  const [stored] = await db.rows<{ header: string; trailer: string; digests: string[]; layouts: unknown }>(sql`
    SELECT header, trailer, section_digests AS digests, layouts FROM files JOIN jobs ON jobs.id = job_id WHERE files.id = ${file.id}::bigint`);
  if (!stored) throw await absenceOfRun(db, file.runNumber);
  const known = new Map(stored.digests.map((digest) => [digest, cache.get(digest)]));
  const wanted = [...known].flatMap(([digest, text]) => (text ? [] : digest));
  const compressed = await readSections(db, file.runNumber, wanted);
  const sound = wanted.every((digest) => sha256Of(compressed.get(digest) ?? '') === digest);
  // Sections go missing together when their run is purged.
  if (!sound && (await db.prisma.run.count({ where: { runNumber: file.runNumber } })) === 0)
    throw await absenceOfRun(db, file.runNumber);

  async function textOf(digest: string): Promise<Buffer> {
    const data = compressed.get(digest) ?? Buffer.alloc(0);
    // A piece that is large enough for all of the text saves joining several.
    const options = { chunkSize: Math.min(MIB + 64 * KIB, 8 * data.length + KIB), maxOutputLength: 2 * MIB };
    const text = await decompress(data, options).catch(() => Promise.reject(damaged(file)));
    if (sound && text.length >= LEAST_KEPT_BYTES) cache.set(digest, text);
    return text;
  }

  return {
    layouts: stored.layouts,
    sound,
    async *bytes() {
      yield Buffer.from(`${stored.header}\n`);
      for (const digest of stored.digests) yield known.get(digest) ?? cache.get(digest) ?? (await textOf(digest));
      yield Buffer.from(`${stored.trailer}\n`);
    },
  };
}

/** The file's bytes, or `range` of them. The last are given only once the whole file has matched its digest. */
export async function* verifiedBytes(
  file: FlowFile,
  stored: StoredContent,
  range = { start: 0, end: file.bytes - 1 },
): AsyncGenerator<Buffer> {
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
