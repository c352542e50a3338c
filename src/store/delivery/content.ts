import { brotliCompressSync, constants } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import type { FlowFile } from '../../resources/files.js';
import { textOfSection } from '../../resources/sections-form.js';
import { KIB } from '../../support/bytes.js';
import { sha256Of } from '../../support/digest.js';
import type { Connections } from '../postgres/connections.js';
import { readSections } from './sections.js';
import { damaged, type StoredContent } from './verify.js';

const SECTIONS_KEPT = 24;
const LEAST_KEPT_BYTES = 64 * KIB;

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
