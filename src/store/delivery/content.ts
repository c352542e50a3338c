import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import { brotliDecompress } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import type { FlowFile } from '../../resources/files.js';
import { Problem } from '../../resources/problems.js';
import { KIB, MIB } from '../../support/bytes.js';
import { sha256Of } from '../../support/digest.js';
import type { Session, Sql } from '../postgres/database.js';
import { sql } from '../postgres/database.js';

const decompress = promisify(brotliDecompress);
/** A file up to this size is verified whole before any of it is given. */
const HELD_BACK_BYTES = 2 * MIB;
const CHUNK_BYTES = 128 * KIB;
const SECTIONS_KEPT = 16;
const LEAST_KEPT_BYTES = 64 * KIB;

export const damaged = ({ name }: FlowFile): Problem =>
  new Problem(
    'content-damaged',
    `The stored content of ${name} does not match its digest. An operator can reissue it.`,
  );

export interface StoredContent {
  readonly header: string;
  readonly trailer: string;
  readonly sectionDigests: readonly string[];
  /** The layout corrections that were in force when it was made. */
  readonly layouts: unknown;
  /** Whether each section is there, and is what its digest says. */
  readonly sound: boolean;
}

/** `+ 0` keeps the planner from walking the ids backwards in search of a match. */
const sectionWith = (runNumber: Sql, digest: Sql): Sql =>
  sql`sections WHERE id = (SELECT max(id + 0) FROM sections WHERE run_number = ${runNumber} AND sha256 = ${digest})`;

export async function describeContent(db: Session, file: FlowFile): Promise<StoredContent> {
  const [stored] = await db.rows<StoredContent>(sql`
    SELECT header, trailer, section_digests AS "sectionDigests", jobs.layouts, NOT EXISTS (
      SELECT FROM unnest(section_digests) digest WHERE digest IS DISTINCT FROM (
        SELECT encode(sha256(data), 'hex') FROM ${sectionWith(sql`files.run_number`, sql`digest`)})
    ) AS sound
    FROM files JOIN jobs ON jobs.id = job_id WHERE files.id = ${file.id}::bigint`);
  if (!stored) throw new Problem('not-found', 'There is no such file.');
  return stored;
}

/** Sections that all suppliers share are most of a run's bytes. */
const recentSections = new LRUCache<string, Buffer>({ max: SECTIONS_KEPT });

async function readSection(db: Session, file: FlowFile, digest: string): Promise<Buffer> {
  const [section] = await db.rows<{ data: Buffer }>(
    sql`SELECT data FROM ${sectionWith(sql`${file.runNumber}`, sql`${digest}`)}`,
  );
  const data = section?.data ?? '';
  const text = await decompress(data, { chunkSize: CHUNK_BYTES, maxOutputLength: 2 * MIB }).catch(() =>
    Promise.reject(damaged(file)),
  );
  if (text.length >= LEAST_KEPT_BYTES && sha256Of(data) === digest) recentSections.set(digest, text);
  return text;
}

/** The bytes as they are stored, right or wrong. */
export async function* storedBytes(db: Session, file: FlowFile, stored: StoredContent): AsyncGenerator<Buffer> {
  yield Buffer.from(`${stored.header}\n`);
  for (const digest of stored.sectionDigests) {
    const kept = stored.sound ? recentSections.get(digest) : undefined;
    yield kept ?? (await readSection(db, file, digest));
  }
  yield Buffer.from(`${stored.trailer}\n`);
}

/** The file's bytes, or `range` of them. The last are given only once the whole file has matched its digest. */
export async function* verifiedBytes(
  db: Session,
  file: FlowFile,
  stored: StoredContent,
  range = { start: 0, end: file.bytes - 1 },
): AsyncGenerator<Buffer> {
  if (!stored.sound) throw damaged(file);
  const hash = createHash('sha256');
  const held: Buffer[] = [];
  let heldBytes = 0;
  let position = 0;
  for await (const piece of storedBytes(db, file, stored)) {
    hash.update(piece);
    const wanted = piece.subarray(Math.max(0, range.start - position), Math.max(0, range.end + 1 - position));
    position += piece.length;
    if (wanted.length > 0) held.push(wanted);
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
