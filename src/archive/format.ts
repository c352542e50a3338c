// Version 1 of the format, which docs/archive-format.md describes. What has been written in it must always open.

import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { Problem } from '../resources/problems.js';
import { MIB } from '../support/bytes.js';
import { sha256Of } from '../support/digest.js';
import type { ArchiveSettings, ObjectStore } from './objects.js';
import { objectStoreOf } from './objects.js';

const PACK_BYTES = 16 * MIB;

const pieceSchema = z.object({ pack: z.string(), offset: z.int(), length: z.int(), sha256: z.string() });
type Piece = z.infer<typeof pieceSchema>;

const manifestSchema = z.object({
  format: z.literal('svaa-archive'),
  version: z.literal(1),
  pieces: z.record(z.string(), pieceSchema),
});

/** Where a run's copy is. Each object is named after its own SHA-256, so none can ever replace another with other bytes. */
export interface ArchivePlace {
  readonly folder: string;
  readonly manifest: string;
}

const packName = (folder: string, sha256: string): string => `${folder}/${sha256}.pack`;
const manifestName = ({ folder, manifest }: ArchivePlace): string => `${folder}/${manifest}.manifest.json.gz`;

const notAsWritten = (name: string, isMissing: boolean): Problem =>
  new Problem(
    'content-damaged',
    `The archive's object ${name} ${isMissing ? 'is missing' : 'does not match its digest'}. An operator can put it back from a copy of the archive.`,
  );

/** Packs pieces into objects. Nothing counts as written until it has been read back. */
export class ArchiveWriter {
  bytes = 0;
  readonly #pieces: Record<string, Piece> = {};
  #open: { name: string; data: Uint8Array }[] = [];
  #openBytes = 0;

  constructor(
    private readonly store: ObjectStore,
    private readonly folder: string,
  ) {}

  async add(name: string, data: Uint8Array): Promise<void> {
    this.#open.push({ name, data });
    this.#openBytes += data.length;
    if (this.#openBytes >= PACK_BYTES) await this.#closePack();
  }

  async #closePack(): Promise<void> {
    const bytes = Buffer.concat(this.#open.map(({ data }) => data));
    const pack = sha256Of(bytes);
    let offset = 0;
    for (const { name, data } of this.#open.splice(0)) {
      this.#pieces[name] = { pack, offset, length: data.length, sha256: sha256Of(data) };
      offset += data.length;
    }
    this.#openBytes = 0;
    if (bytes.length > 0) await this.#write(packName(this.folder, pack), bytes);
  }

  async #write(name: string, bytes: Buffer<ArrayBuffer>): Promise<void> {
    const isThere = async (): Promise<boolean> => (await this.store.get(name))?.equals(bytes) ?? false;
    this.bytes += bytes.length;
    // An earlier attempt may have written it.
    if (await isThere()) return;
    await this.store.put(name, bytes);
    if (!(await isThere())) throw notAsWritten(name, false);
  }

  /** Writes the manifest, last of all. `description` is what a reader without the database needs to know of the run. */
  async finish(description: object): Promise<ArchivePlace> {
    await this.#closePack();
    const bytes = await promisify(gzip)(
      JSON.stringify({ format: 'svaa-archive', version: 1, ...description, pieces: this.#pieces }),
    );
    const place = { folder: this.folder, manifest: sha256Of(bytes) };
    await this.#write(manifestName(place), bytes);
    return place;
  }
}

const recentManifests = new LRUCache<string, Record<string, Piece>>({ max: 32 });

/** Reads a run's pieces, each verified against its digest. */
export class ArchiveReader {
  private constructor(
    private readonly store: ObjectStore,
    private readonly folder: string,
    private readonly pieces: Record<string, Piece>,
  ) {}

  static async open(settings: ArchiveSettings | undefined, place: ArchivePlace): Promise<ArchiveReader> {
    const store = await objectStoreOf(settings);
    let pieces = recentManifests.get(place.manifest);
    if (!pieces) {
      const bytes = await store.get(manifestName(place));
      if (!bytes || sha256Of(bytes) !== place.manifest) throw notAsWritten(manifestName(place), !bytes);
      pieces = manifestSchema.parse(JSON.parse(String(await promisify(gunzip)(bytes)))).pieces;
      recentManifests.set(place.manifest, pieces);
    }
    return new ArchiveReader(store, place.folder, pieces);
  }

  get names(): string[] {
    return Object.keys(this.pieces);
  }

  /** Undefined if the run has no such piece. */
  async read(name: string): Promise<Buffer<ArrayBuffer> | undefined> {
    const piece = this.pieces[name];
    if (!piece) return undefined;
    const object = packName(this.folder, piece.pack);
    const bytes = await this.store.get(object, piece);
    if (!bytes || sha256Of(bytes) !== piece.sha256) throw notAsWritten(object, !bytes);
    return bytes;
  }
}

export const sectionPiece = (sha256: string): string => `sections/${sha256}`;
