import { createHash } from 'node:crypto';
import { latestVersions } from '../domain/addressee.js';
import type { Envelope } from '../flows/envelope.js';
import type { FlowFile } from '../resources/files.js';
import { fileList } from '../resources/files.js';
import { MIB } from '../support/bytes.js';
import type { Connection } from './connection.js';
import { DigestError, TransferError } from './errors.js';
import { inEnvelope } from './inbox.js';
import type { OutFolder } from './out-folder.js';

const MOST_MISMATCHES = 3;
const FAILURES_BEFORE_ASKING = 2;

/** It keeps failing, but has been reissued, and must not stand in the way of what replaces it. */
export class Superseded extends Error {}

/** Fetches and verifies a file, and gives where it is staged. */
export async function download(
  service: Connection,
  folder: OutFolder,
  file: FlowFile,
  envelope: Envelope,
): Promise<string> {
  let mismatches = 0;
  async function* verified(body: AsyncIterable<Uint8Array> | null): AsyncGenerator<Uint8Array> {
    const hash = createHash('sha256');
    // It comes in small pieces, and each write costs more than joining them.
    let [pieces, size]: [Uint8Array[], number] = [[], 0];
    for await (const chunk of body ?? []) {
      hash.update(chunk);
      pieces.push(chunk);
      size += chunk.length;
      if (size < MIB) continue;
      yield Buffer.concat(pieces);
      [pieces, size] = [[], 0];
    }
    if (hash.digest('hex') === file.sha256) return yield Buffer.concat(pieces);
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
    {},
    (response) => folder.stage(file.name, verified(response.body)),
    unlessSuperseded,
  );
  return envelope === 'pool'
    ? staged
    : folder.stage(file.name, inEnvelope(staged, envelope)).finally(() => folder.discard(staged));
}
