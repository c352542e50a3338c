import { AwsClient } from 'aws4fetch';
import { messageOf } from '../support/errors.js';
import type { ByteRange, ObjectStore, S3Settings } from './objects.js';
import { archiveAway } from './objects.js';

const TIMEOUT_MS = { read: 15_000, write: 120_000 };

/** It uses only the keys that it is given, and looks none up. */
export class S3Store implements ObjectStore {
  readonly #client: AwsClient;
  readonly #bucketUrl: string;

  constructor(private readonly settings: S3Settings) {
    const { bucket, region, endpoint, accessKeyId, secretAccessKey, sessionToken } = settings;
    this.#client = new AwsClient({ accessKeyId, secretAccessKey, sessionToken, region, service: 's3', retries: 2 });
    this.#bucketUrl = `${endpoint?.replace(/\/+$/, '') ?? `https://s3.${region}.amazonaws.com`}/${bucket}`;
  }

  /** Undefined for an object that is not there. A bucket that is not there is out of reach. */
  async #call(
    method: string,
    key: string,
    init: { body?: Uint8Array<ArrayBuffer>; headers?: Record<string, string> } = {},
    query = '',
  ): Promise<Buffer<ArrayBuffer> | undefined> {
    const url = `${this.#bucketUrl}/${key.split('/').map(encodeURIComponent).join('/')}${query}`;
    const signal = AbortSignal.timeout(init.headers?.range ? TIMEOUT_MS.read : TIMEOUT_MS.write);
    let answer: { status: number; body: Buffer<ArrayBuffer> };
    try {
      const response = await this.#client.fetch(url, { method, ...init, signal, redirect: 'manual' });
      answer = { status: response.status, body: Buffer.from(await response.arrayBuffer()) };
    } catch (error) {
      throw archiveAway(messageOf((error instanceof Error && error.cause) || error));
    }
    if (answer.status < 300) return answer.body;
    const code = /<Code>(\w+)/.exec(answer.body.toString())?.[1];
    if (method !== 'PUT' && (code === 'NoSuchKey' || answer.status === 416)) return undefined;
    throw archiveAway(`S3 answered ${answer.status}${code ? ` ${code}` : ''}`);
  }

  async put(name: string, body: Uint8Array<ArrayBuffer>): Promise<void> {
    await this.#call('PUT', this.settings.prefix + name, { body });
  }

  get(name: string, range?: ByteRange): Promise<Buffer<ArrayBuffer> | undefined> {
    const headers = range && { range: `bytes=${range.offset}-${range.offset + range.length - 1}` };
    return this.#call('GET', this.settings.prefix + name, { headers });
  }

  /** An object that was not sent whole never appears. */
  async tidy(): Promise<void> {}

  async erase(folder: string): Promise<void> {
    const prefix = `${this.settings.prefix}${folder}/`;
    const listing = String(await this.#call('GET', '', {}, `?list-type=2&prefix=${encodeURIComponent(prefix)}`));
    // The names are digests, and so need no unescaping. A run has far fewer objects than fill a page.
    for (const [, name] of listing.matchAll(/\/([\w.]+)<\/Key>/g)) await this.#call('DELETE', prefix + name);
    if (listing.includes('<IsTruncated>true')) throw archiveAway('there is more to erase');
  }
}
