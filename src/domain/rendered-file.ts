import type { Addressee } from './addressee.js';

/** Part of a file's body. Files of one run that share text share the section. */
export interface StoredSection {
  /** The digest is of `data`. */
  readonly sha256: string;
  /** Compressed with Brotli. */
  readonly data: Uint8Array<ArrayBuffer>;
}

/** A file as it is kept: its body is the sections with these digests. */
export interface RenderedFile {
  readonly id: bigint;
  readonly header: string;
  readonly sectionDigests: readonly string[];
  readonly trailer: string;
  readonly bytes: number;
  readonly records: number;
  readonly sha256: string;
}

/** A file that is to be made. */
export interface FileToMake {
  readonly id: bigint;
  readonly to: Addressee;
}
