import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { latestVersions } from '../domain/addressee.js';
import type { Envelope } from '../flows/envelope.js';
import type { FlowFile } from '../resources/files.js';
import { fileList } from '../resources/files.js';
import { SECTIONS_TYPE, splitSections, textOfSection } from '../resources/sections-form.js';
import { KIB } from '../support/bytes.js';
import { sha256Of } from '../support/digest.js';
import type { Connection } from './connection.js';
import { DigestError, TransferError } from './errors.js';
import { inEnvelope } from './inbox.js';
import type { OutFolder } from './out-folder.js';

const MOST_MISMATCHES = 3;
const FAILURES_BEFORE_ASKING = 2;

/** It keeps failing, but has been reissued, and must not stand in the way of what replaces it. */
export class Superseded extends Error {}

const LEAST_KEPT_BYTES = 32 * KIB;
const recentSections = new LRUCache<string, Buffer>({ max: 16 });

async function* textOf(response: Response): AsyncGenerator<Uint8Array> {
  // The first release sends the file itself.
  if (response.headers.get('content-type') !== SECTIONS_TYPE) return yield* response.body ?? [];
  for (const data of splitSections(Buffer.from(await response.arrayBuffer()))) {
    const digest = data.length >= LEAST_KEPT_BYTES ? sha256Of(data) : undefined;
    // A section that cannot be read is left out, and so the file's digest does not match.
    const text = (digest && recentSections.get(digest)) || (await textOfSection(data).catch(() => Buffer.alloc(0)));
    if (digest) recentSections.set(digest, text);
    yield text;
  }
}

/** Fetches and verifies a file, and gives where it is staged. */
export async function download(
  service: Connection,
  folder: OutFolder,
  file: FlowFile,
  envelope: Envelope,
): Promise<string> {
  let mismatches = 0;
  async function* verified(body: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    const hash = createHash('sha256');
    for await (const chunk of body) {
      hash.update(chunk);
      yield chunk;
    }
    if (hash.digest('hex') === file.sha256) return;
    const message = `${file.name} does not match its SHA-256, so it was neither kept nor acknowledged.`;
    throw ++mismatches < MOST_MISMATCHES ? new TransferError(message) : new DigestError(message);
  }
  async function unlessSuperseded(failures: number): Promise<void> {
    if (failures < FAILURES_BEFORE_ASKING) return;
    const { files } = await service.json(`/v1/runs/${file.runNumber}/files`, fileList);
    if (!latestVersions(files).some(({ id }) => id === file.id)) throw new Superseded();
  }
  const staged = await service.request(
    `/v1/files/${file.id}/content`,
    { headers: { accept: `${SECTIONS_TYPE}, text/plain` } },
    (response) => folder.stage(file.name, verified(textOf(response))),
    unlessSuperseded,
  );
  return envelope === 'pool'
    ? staged
    : folder.stage(file.name, inEnvelope(staged, envelope)).finally(() => folder.discard(staged));
}
