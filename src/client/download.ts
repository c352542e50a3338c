import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Envelope } from '../flows/envelope.js';
import { type FlowFile, fileList } from '../resources/files.js';
import { SECTIONS_TYPE, splitSections, textOfSection } from '../resources/sections-form.js';
import { KIB } from '../support/bytes.js';
import { sha256Of } from '../support/digest.js';
import type { Connection, Setback } from './connection.js';
import { DigestError, ServiceError, TransferError } from './errors.js';
import type { OutFolder } from './out-folder.js';
import { inEnvelope } from './receipt.js';

const MOST_MISMATCHES = 3;
const FAILURES_BEFORE_ASKING = 2;

/** The file keeps failing, but a reissue replaces it, so nobody needs it. */
export class Superseded extends Error {}

/** This file cannot be had, for the reason in `cause`, though the service is answering. */
export class Unobtainable extends Error {}

/** The same, where the cause might have passed, and was waited for in vain. */
export class OutOfPatience extends Unobtainable {}

/** Most of D0399 is the same for every supplier, so a key with many ids need decompress those sections only once. */
const recentSections = new LRUCache<string, Buffer>({ max: 16 });
const SMALLEST_CACHED_BYTES = 32 * KIB;

async function* textOf(response: Response): AsyncGenerator<Uint8Array> {
  // Release 1.0 of the service sends the file itself.
  if (response.headers.get('content-type') !== SECTIONS_TYPE) return yield* response.body ?? [];
  for (const data of splitSections(Buffer.from(await response.arrayBuffer()))) {
    const digest = data.length >= SMALLEST_CACHED_BYTES ? sha256Of(data) : undefined;
    // A section that cannot be read is left out, and so the file's digest does not match.
    const text = (digest && recentSections.get(digest)) || (await textOfSection(data).catch(() => Buffer.alloc(0)));
    if (digest) recentSections.set(digest, text);
    yield text;
  }
}

export const filesOfRun = async (service: Connection, runNumber: number): Promise<FlowFile[]> =>
  (await service.json(`/v1/runs/${runNumber}/files`, fileList)).files;

export const isSuperseded = (file: FlowFile, ofItsRun: readonly FlowFile[]): boolean =>
  ofItsRun.some(({ supersedes }) => supersedes === file.id);

export interface DownloadOptions {
  readonly envelope: Envelope;
  /** How long to keep trying this file while the service answers other requests. */
  readonly patienceMs: number;
}

/** Fetches and verifies a file, and gives the path at which it is staged. */
export async function download(
  service: Connection,
  folder: OutFolder,
  file: FlowFile,
  { envelope, patienceMs }: DownloadOptions,
): Promise<string> {
  const mismatch = `${file.name} does not match its SHA-256, so it was neither kept nor acknowledged.`;
  let mismatches = 0;

  async function* verified(body: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    const hash = createHash('sha256');
    for await (const chunk of body) {
      hash.update(chunk);
      yield chunk;
    }
    if (hash.digest('hex') === file.sha256) return;
    mismatches++;
    throw new TransferError(mismatch);
  }

  async function giveUpIfHopeless({ error, failures, waitedMs }: Setback): Promise<void> {
    const cause = mismatches >= MOST_MISMATCHES ? new DigestError(mismatch) : error;
    const isDamaged =
      cause instanceof DigestError || (cause instanceof ServiceError && cause.code === 'content-damaged');
    const isHopeless = isDamaged || waitedMs >= patienceMs;
    if (!isHopeless && failures < FAILURES_BEFORE_ASKING) return;
    // If the whole service is away, this request waits for it or fails, and so the file is not blamed.
    if (isSuperseded(file, await filesOfRun(service, file.runNumber))) throw new Superseded();
    if (isDamaged) throw new Unobtainable(file.name, { cause });
    if (isHopeless) throw new OutOfPatience(file.name, { cause });
  }

  const staged = await service
    .request(
      `/v1/files/${file.id}/content`,
      { headers: { accept: `${SECTIONS_TYPE}, text/plain` } },
      (response) => folder.stage(file.name, verified(textOf(response))),
      giveUpIfHopeless,
    )
    .catch((error) => {
      // An answer without a code is from something on the way, such as a proxy that scans downloads and refuses this one.
      const isRefusedOnTheWay = error instanceof ServiceError && error.status < 500 && error.code === undefined;
      throw isRefusedOnTheWay ? new Unobtainable(file.name, { cause: error }) : error;
    });
  if (envelope === 'pool') return staged;
  return folder.stage(file.name, inEnvelope(staged, envelope)).finally(() => folder.discard(staged));
}
