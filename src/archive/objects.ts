import { Problem } from '../resources/problems.js';
import { FolderStore } from './folder.js';

/** Plain data, so that it can go to a thread. */
export type ArchiveSettings = { readonly kind: 'folder'; readonly root: string } | S3Settings;

export interface S3Settings {
  readonly kind: 's3';
  readonly bucket: string;
  /** Empty, or with a slash at its end. */
  readonly prefix: string;
  readonly region: string;
  readonly endpoint: string | undefined;
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken: string | undefined;
}

export interface ByteRange {
  readonly offset: number;
  readonly length: number;
}

/** Somewhere to keep objects by name. Each call throws `archiveAway` if it is out of reach. */
export interface ObjectStore {
  /** The object is whole and durable, or absent. */
  put(name: string, bytes: Uint8Array<ArrayBuffer>): Promise<void>;
  /** Undefined if there is no such object. One that is too short gives what it has. */
  get(name: string, range?: ByteRange): Promise<Buffer<ArrayBuffer> | undefined>;
  /** Removes what a writer that was killed has left in a folder. */
  tidy(folder: string): Promise<void>;
  erase(folder: string): Promise<void>;
}

export const archiveAway = (reason: string): Problem =>
  new Problem('unavailable', `The archive is out of reach: ${reason}.`);

export async function objectStoreOf(settings: ArchiveSettings | undefined): Promise<ObjectStore> {
  if (!settings) throw archiveAway('SVAA_ARCHIVE_URL is not set');
  return settings.kind === 'folder' ? new FolderStore(settings.root) : new (await import('./s3.js')).S3Store(settings);
}
