// What the archive needs of a place that keeps objects, and how such a place fails.

import { Problem } from '../resources/problems.js';

/** The settings are plain data, so that they can go to a thread. */
export type ArchiveSettings = { readonly kind: 'folder'; readonly root: string } | S3Settings;

export interface S3Settings {
  readonly kind: 's3';
  readonly bucket: string;
  /** It is empty, or ends with a slash. */
  readonly prefix: string;
  readonly region: string;
  readonly endpoint: string | undefined;
  /** Without these, the AWS SDK looks for a role or a profile. */
  readonly credentials:
    | { readonly accessKeyId: string; readonly secretAccessKey: string; readonly sessionToken: string | undefined }
    | undefined;
}

export interface ByteRange {
  readonly offset: number;
  readonly length: number;
}

/** A place that keeps objects by name. Each call throws `ArchiveAway` if the place is out of reach. */
export interface ObjectStore {
  /** Asks whether the place answers, without needing any object to be there. */
  ping(): Promise<void>;
  /** Afterwards the object is whole and durable, or absent. */
  put(name: string, bytes: Uint8Array<ArrayBuffer>): Promise<void>;
  /** An object in cold storage counts, though it cannot be read. */
  has(name: string): Promise<boolean>;
  /** The result is undefined if there is no such object. An object that is shorter than the range gives what it has. */
  get(name: string, range?: ByteRange): Promise<Buffer<ArrayBuffer> | undefined>;
  /** Removes what a writer that was killed has left in a folder. */
  removePartialWrites(folder: string): Promise<void>;
  /** Removes every object in a folder, with its older versions. */
  erase(folder: string): Promise<void>;
}

export class ArchiveAway extends Problem {
  /** This adds the server's own words. They can name accounts and roles, so a recipient's reply has only the message. */
  readonly forOperator: string;

  constructor(reason: string, serverMessage?: string) {
    super('unavailable', `The archive is out of reach: ${reason}.`);
    this.forOperator = serverMessage ? `${this.message} ${serverMessage}` : this.message;
  }
}
