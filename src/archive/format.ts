// Version 1 of the format, which docs/archive-format.md describes. What has been written in it must always open.

import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { Problem } from '../resources/problems.js';
import { MIB } from '../support/bytes.js';
import { sha256Of } from '../support/digest.js';
import { ArchiveAway, type ObjectStore } from './object-store.js';

const PACK_BYTES = 16 * MIB;

const pieceSchema = z.object({ pack: z.string(), offset: z.int(), length: z.int(), sha256: z.string() });
type Piece = z.infer<typeof pieceSchema>;

const manifestSchema = z.object({
  format: z.literal('svaa-archive'),
  version: z.literal(1),
  pieces: z.record(z.string(), pieceSchema),
});

/** The folder of a run's copy, and its manifest's digest. Each object is named after its own SHA-256, so none can ever replace another with other bytes. */
export interface RunCopy {
  readonly folder: string;
  readonly manifest: string;
}

const packName = (folder: string, sha256: string): string => `${folder}/${sha256}.pack`;
export const manifestName = ({ folder, manifest }: RunCopy): string => `${folder}/${manifest}.manifest.json.gz`;

const notAsWritten = (name: string, isMissing: boolean): Problem =>
  new Problem(
    'content-damaged',
    `The archive's object ${name} ${isMissing ? 'is missing' : 'does not match its digest'}. An operator can put it back from a copy of the archive.`,
  );

/** Packs pieces into objects. Nothing counts as written until it has been read back. */
export class ArchiveWriter {
  bytes = 0;
  readonly #objectNames: string[] = [];
  readonly #pieces: Record<string, Piece> = {};
  #waiting: { name: string; data: Uint8Array }[] = [];
  #waitingBytes = 0;

  constructor(
    private readonly store: ObjectStore,
    private readonly folder: string,
  ) {}

  async add(name: string, data: Uint8Array): Promise<void> {
    this.#waiting.push({ name, data });
    this.#waitingBytes += data.length;
    if (this.#waitingBytes >= PACK_BYTES) await this.#writePack();
  }

  async #writePack(): Promise<void> {
    const bytes = Buffer.concat(this.#waiting.map(({ data }) => data));
    const pack = sha256Of(bytes);
    let offset = 0;
    for (const { name, data } of this.#waiting.splice(0)) {
      this.#pieces[name] = { pack, offset, length: data.length, sha256: sha256Of(data) };
      offset += data.length;
    }
    this.#waitingBytes = 0;
    if (bytes.length > 0) await this.#write(packName(this.folder, pack), bytes);
  }

  async #write(name: string, bytes: Buffer<ArrayBuffer>): Promise<void> {
    const isThere = async (): Promise<boolean> => (await this.store.get(name))?.equals(bytes) ?? false;
    this.bytes += bytes.length;
    this.#objectNames.push(name);
    // An earlier attempt may have written it. Without s3:ListBucket, asking for an object that is not there is an error.
    if (await isThere().catch(() => false)) return;
    await this.store.put(name, bytes);
    if (!(await isThere())) throw new ArchiveAway(`it does not give back ${name} as it was just written`);
  }

  /** Writes the manifest, last of all. `description` is what a reader without the database needs to know of the run. */
  async finish(description: object): Promise<RunCopy> {
    await this.#writePack();
    const bytes = await promisify(gzip)(
      JSON.stringify({ format: 'svaa-archive', version: 1, ...description, pieces: this.#pieces }),
    );
    const copy = { folder: this.folder, manifest: sha256Of(bytes) };
    await this.#write(manifestName(copy), bytes);
    return copy;
  }

  /** The place may have been swapped for another between two writes, and then neither has the whole copy. */
  async requireAllPresent(): Promise<void> {
    for (const name of this.#objectNames)
      if (!(await this.store.has(name))) throw new ArchiveAway(`it has lost ${name}, which was just written`);
  }
}

const recentManifests = new LRUCache<string, Record<string, Piece>>({ max: 32 });

/** Reads a run's pieces, each verified against its digest. */
export class ArchiveReader {
  private constructor(
    private readonly getObject: ObjectStore['get'],
    private readonly folder: string,
    private readonly pieces: Record<string, Piece>,
  ) {}

  static async open(copy: RunCopy, getObject: ObjectStore['get']): Promise<ArchiveReader> {
    let pieces = recentManifests.get(copy.manifest);
    if (!pieces) {
      const bytes = await getObject(manifestName(copy));
      if (!bytes || sha256Of(bytes) !== copy.manifest) throw notAsWritten(manifestName(copy), !bytes);
      pieces = manifestSchema.parse(JSON.parse(String(await promisify(gunzip)(bytes)))).pieces;
      recentManifests.set(copy.manifest, pieces);
    }
    return new ArchiveReader(getObject, copy.folder, pieces);
  }

  get names(): string[] {
    return Object.keys(this.pieces);
  }

  /** The result is undefined if the run has no such piece. */
  async read(name: string): Promise<Buffer<ArrayBuffer> | undefined> {
    const piece = this.pieces[name];
    if (!piece) return undefined;
    const object = packName(this.folder, piece.pack);
    const bytes = await this.getObject(object, piece);
    if (!bytes || sha256Of(bytes) !== piece.sha256) throw notAsWritten(object, !bytes);
    return bytes;
  }
}

export const sectionPiece = (sha256: string): string => `sections/${sha256}`;
