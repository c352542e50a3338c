import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { recipientLabel } from '../domain/addressee.js';
import { whoami } from '../resources/access.js';
import { type FlowFile, fileList, filePage, flowFile } from '../resources/files.js';
import { Connection, type ConnectionOptions } from './connection.js';
import { DigestError, ServiceError, TransferError } from './errors.js';
import { OutFolder } from './out-folder.js';
import { Place } from './place.js';

const WAIT_SECONDS = 55;
const MOST_MISMATCHES = 3;
const FAILURES_BEFORE_ASKING = 2;

export interface PullOptions extends ConnectionOptions {
  /** The folder for the files. It also holds the place in the feed. */
  readonly out: string;
  /** Keeps going until `signal` aborts, and by default never loses patience. */
  readonly follow?: boolean;
  /** Called once a file is safely on disk, and before it is acknowledged. If it throws, the file comes again next time. */
  onFile?(file: FlowFile, path: string): void | Promise<void>;
  /** Called for each withdrawn file. `path` is its new name, or undefined if it is not in the folder. */
  onWithdrawn?(file: FlowFile, path: string | undefined): void | Promise<void>;
  /** Called for a file that cannot be downloaded, and is passed over because a reissue replaces it. */
  onPassedOver?(file: FlowFile): void;
}

export interface PullResult {
  readonly downloaded: number;
  readonly withdrawn: number;
}

/** It keeps failing, but has been reissued, and must not stand in the way of what replaces it. */
class Superseded extends Error {}

async function isOnDisk(path: string, file: FlowFile): Promise<boolean> {
  if (!existsSync(path)) return false;
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest('hex') === file.sha256;
}

function download(service: Connection, folder: OutFolder, file: FlowFile): Promise<void> {
  let mismatches = 0;
  async function* verified(body: AsyncIterable<Uint8Array> | null): AsyncGenerator<Uint8Array> {
    const hash = createHash('sha256');
    for await (const chunk of body ?? []) {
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
    if (files.some(({ supersedes }) => supersedes === file.id)) throw new Superseded();
  }
  const write = (response: Response): Promise<void> => folder.write(file.name, verified(response.body));
  return service.request(`/v1/files/${file.id}/content`, {}, write, unlessSuperseded);
}

/** Downloads what is new, verifies it, acknowledges it, and remembers its place. */
export async function pull(options: PullOptions): Promise<PullResult> {
  const { follow = false, signal } = options;
  const service = new Connection({
    ...options,
    patienceMs: options.patienceMs ?? (follow ? Number.POSITIVE_INFINITY : undefined),
  });
  const folder = await OutFolder.open(options.out, true);
  const result = { downloaded: 0, withdrawn: 0 };

  async function take(file: FlowFile, acknowledges: boolean): Promise<void> {
    const path = folder.pathOf(file.name);
    if (!(await isOnDisk(path, file))) {
      await download(service, folder, file);
      result.downloaded++;
    }
    await options.onFile?.(file, path);
    if (acknowledges && !file.acknowledgedAt)
      await service.json(`/v1/files/${file.id}/ack`, flowFile, { method: 'POST' });
  }

  async function setAside(file: FlowFile): Promise<void> {
    const path = folder.pathOf(file.name);
    const isHere = existsSync(path);
    if (isHere) await rename(path, `${path}.withdrawn`);
    result.withdrawn += Number(isHere);
    await options.onWithdrawn?.(file, isHere ? `${path}.withdrawn` : undefined);
  }

  try {
    const { installation, recipient, kind } = await service.json('/v1/whoami', whoami);
    const place = await Place.open(folder, `${installation} ${recipient ? recipientLabel(recipient) : kind}`);
    for (let more = true; more; ) {
      const page = await service.json(
        `/v1/files?after=${place.after}${follow ? `&wait=${WAIT_SECONDS}` : ''}`,
        filePage,
      );
      for (const file of page.files) {
        if (place.isPast(file)) continue;
        // An admin's copy is not the recipient's, so it acknowledges nothing.
        await (file.withdrawnAt ? setAside(file) : take(file, recipient !== null)).catch((error) => {
          if (error instanceof Superseded) return options.onPassedOver?.(file);
          // Withdrawn since it was listed: the feed will say so next.
          if (!(error instanceof ServiceError && error.status === 410)) throw error;
        });
        await place.pass(file);
      }
      await place.turnPage(page.next);
      more = follow || page.files.length > 0;
    }
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
  return result;
}
