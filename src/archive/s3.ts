import { createHash } from 'node:crypto';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  ListObjectVersionsCommand,
  PutObjectCommand,
  S3Client,
  S3ServiceException,
} from '@aws-sdk/client-s3';
import { Problem } from '../resources/problems.js';
import { codeOf, messageOf } from '../support/errors.js';
import { ArchiveAway, type ByteRange, type ObjectStore, type S3Settings } from './object-store.js';

// On Node 20 the SDK would write a notice about its own future into the log, on several lines that are not JSON.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

const TIMEOUT_MS = { short: 15_000, wholeObject: 120_000 };
const FIRST_BYTE: ByteRange = { offset: 0, length: 1 };
/** S3 gives this id to the one version of an object that was written without versioning. */
const UNVERSIONED = 'null';

interface ObjectVersion {
  readonly Key: string | undefined;
  readonly VersionId?: string;
}

const timeout = (ms = TIMEOUT_MS.short): { abortSignal: AbortSignal } => ({ abortSignal: AbortSignal.timeout(ms) });

const isAnswer = (error: unknown, ...codes: string[]): boolean =>
  error instanceof S3ServiceException && codes.includes(error.name);

function asProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof S3ServiceException) {
    const region = error.$response?.headers['x-amz-bucket-region'];
    const words = `S3 said: ${error.message}${region ? ` (The bucket's region is ${region}.)` : ''}`;
    return new ArchiveAway(`S3 answered ${error.$metadata.httpStatusCode} ${error.name}`, words);
  }
  const name = error instanceof Error ? error.name : '';
  if (name === 'AbortError') return new ArchiveAway('S3 did not answer in time');
  if (name === 'CredentialsProviderError') return new ArchiveAway('no AWS credentials were found', messageOf(error));
  return new ArchiveAway(`the request to S3 failed (${codeOf(error) ?? name})`, messageOf(error));
}

const throwAsProblem = (error: unknown): never => {
  throw asProblem(error);
};

export class S3Store implements ObjectStore {
  readonly #client: S3Client;
  readonly #bucket: { Bucket: string };
  readonly #prefix: string;

  constructor({ bucket, prefix, region, endpoint, credentials }: S3Settings) {
    this.#bucket = { Bucket: bucket };
    this.#prefix = prefix;
    this.#client = new S3Client({
      region,
      endpoint,
      // The SDK writes to the object that it is given.
      credentials: credentials && { ...credentials },
      // Servers other than Amazon's seldom have a host name for each bucket, and some refuse the SDK's newer checksums.
      forcePathStyle: endpoint !== undefined,
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
    });
  }

  async #read(name: string, range?: ByteRange): Promise<Buffer<ArrayBuffer> | undefined> {
    const Range = range && `bytes=${range.offset}-${range.offset + range.length - 1}`;
    const command = new GetObjectCommand({ ...this.#bucket, Key: this.#prefix + name, Range });
    try {
      const { Body } = await this.#client.send(command, timeout(range ? TIMEOUT_MS.short : TIMEOUT_MS.wholeObject));
      return Buffer.from((await Body?.transformToByteArray()) ?? []);
    } catch (error) {
      if (isAnswer(error, 'NoSuchKey')) return undefined;
      if (isAnswer(error, 'InvalidRange')) return Buffer.alloc(0);
      throw error;
    }
  }

  /** Without s3:ListBucket, AccessDenied is the answer for any object that is not there. A wrong key or region has another. */
  async ping(): Promise<void> {
    await this.#read('ping', FIRST_BYTE).catch((error) => isAnswer(error, 'AccessDenied') || throwAsProblem(error));
  }

  async put(name: string, Body: Uint8Array<ArrayBuffer>): Promise<void> {
    // A bucket with Object Lock takes no object without a checksum.
    const ContentMD5 = createHash('md5').update(Body).digest('base64');
    const command = new PutObjectCommand({ ...this.#bucket, Key: this.#prefix + name, Body, ContentMD5 });
    await this.#client.send(command, timeout(TIMEOUT_MS.wholeObject)).catch(throwAsProblem);
  }

  /** This reads a byte, since the answer to a HEAD has no room for S3's reason. */
  has(name: string): Promise<boolean> {
    return this.#read(name, FIRST_BYTE).then(
      (bytes) => bytes !== undefined,
      (error) => isAnswer(error, 'InvalidObjectState') || throwAsProblem(error),
    );
  }

  get(name: string, range?: ByteRange): Promise<Buffer<ArrayBuffer> | undefined> {
    return this.#read(name, range).catch((error) => {
      if (!isAnswer(error, 'InvalidObjectState')) throw asProblem(error);
      throw new Problem(
        'in-cold-storage',
        `The archive's object ${name} is in cold storage, such as Glacier. An operator must have S3 restore it first.`,
      );
    });
  }

  /** S3 never shows an object that was not sent whole. */
  async removePartialWrites(): Promise<void> {}

  async erase(folder: string): Promise<void> {
    const prefix = `${this.#prefix}${folder}/`;
    try {
      for (const version of await this.#versionsUnder(prefix))
        await this.#client.send(new DeleteObjectCommand({ ...this.#bucket, ...version }), timeout());
      // A run has far fewer objects than fill a page of the listing. If more are left, the next try takes them.
      if ((await this.#versionsUnder(prefix)).length > 0) throw new ArchiveAway('there is more to erase');
    } catch (error) {
      throw asProblem(error);
    }
  }

  /** On a versioned bucket, a delete that names no version only hides the object. */
  async #versionsUnder(Prefix: string): Promise<ObjectVersion[]> {
    try {
      const command = new ListObjectVersionsCommand({ ...this.#bucket, Prefix });
      const { Versions = [], DeleteMarkers = [] } = await this.#client.send(command, timeout());
      const markers = DeleteMarkers.filter(({ VersionId }) => VersionId !== UNVERSIONED);
      // Naming a version takes s3:DeleteObjectVersion, which a bucket without versions should not need.
      return [...Versions, ...markers].map(({ Key, VersionId, IsLatest }) =>
        VersionId === UNVERSIONED && IsLatest ? { Key } : { Key, VersionId },
      );
    } catch (error) {
      if (!isAnswer(error, 'AccessDenied', 'NotImplemented')) throw error;
      return this.#unversionedObjectsUnder(Prefix);
    }
  }

  /** This serves where versions cannot be listed, and refuses if the objects turn out to have them. */
  async #unversionedObjectsUnder(Prefix: string): Promise<ObjectVersion[]> {
    const { Contents = [] } = await this.#client.send(new ListObjectsV2Command({ ...this.#bucket, Prefix }), timeout());
    for (const { Key } of Contents) {
      const { VersionId } = await this.#client.send(new HeadObjectCommand({ ...this.#bucket, Key }), timeout());
      if (VersionId && VersionId !== UNVERSIONED)
        throw new ArchiveAway('its bucket keeps versions, and erasing them needs s3:ListBucketVersions');
    }
    return Contents.map(({ Key }) => ({ Key }));
  }
}
