import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { readFile, rename } from 'node:fs/promises';
import { z } from 'zod';
import { recipientLabel } from '../domain/delivery.js';
import { identity } from '../resources/access.js';
import { type FlowFile, filePage, flowFile } from '../resources/files.js';
import { Connection, type ConnectionOptions } from './connection.js';
import { DigestError, ServiceError, TransferError } from './errors.js';
import { OutFolder } from './out-folder.js';

const PLACE_FILE = '.svaa-pull.json';
const WAIT_SECONDS = 55;
const MOST_MISMATCHES = 3;

export interface PullOptions extends ConnectionOptions {
  /** The folder for the files. It also holds the place in the feed. */
  readonly out: string;
  /** Keeps going until `signal` aborts, and by default never loses patience. */
  readonly follow?: boolean;
  /** Called once a file is safely on disk, and before it is acknowledged. If it throws, the file comes again next time. */
  onFile?(file: FlowFile, path: string): void | Promise<void>;
  /** Called for each withdrawn file. `path` is its new name, or undefined if it is not in the folder. */
  onWithdrawn?(file: FlowFile, path: string | undefined): void | Promise<void>;
}

export interface PullResult {
  readonly downloaded: number;
  readonly withdrawn: number;
}

/** By recipient, so that a new key carries on from the old one's place, and another recipient's does not. */
async function readPlaces(folder: OutFolder): Promise<Record<string, string>> {
  const file = folder.pathOf(PLACE_FILE);
  if (!existsSync(file)) return {};
  const text = await readFile(file, 'utf8');
  try {
    return z.record(z.string(), z.string().regex(/^[\w-]+$/)).parse(JSON.parse(text));
  } catch {
    throw new Error(
      `${file} is damaged. Remove it to start from the beginning; files that are in the folder are not fetched again.`,
    );
  }
}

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
  return service.request(`/v1/files/${file.id}/content`, {}, (response) =>
    folder.write(file.name, verified(response.body)),
  );
}

/** Downloads what is new, verifies it, acknowledges it, and remembers its place. */
export async function pull(options: PullOptions): Promise<PullResult> {
  const { follow = false, signal } = options;
  const service = new Connection({
    ...options,
    patienceMs: options.patienceMs ?? (follow ? Number.POSITIVE_INFINITY : undefined),
  });
  const folder = await OutFolder.open(options.out, true);
  const places = await readPlaces(folder);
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
    const { recipient, kind } = await service.json('/v1/whoami', identity);
    const who = recipient ? recipientLabel(recipient) : kind;
    for (let more = true; more; ) {
      const page = await service.json(
        `/v1/files?after=${places[who] ?? ''}${follow ? `&wait=${WAIT_SECONDS}` : ''}`,
        filePage,
      );
      for (const file of page.files) {
        // An admin's copy is not the recipient's, so it acknowledges nothing.
        await (file.withdrawnAt ? setAside(file) : take(file, recipient !== null)).catch((error) => {
          // Withdrawn since it was listed: the feed will say so next.
          if (!(error instanceof ServiceError && error.status === 410)) throw error;
        });
      }
      if (places[who] !== page.next) {
        places[who] = page.next;
        await folder.write(PLACE_FILE, `${JSON.stringify(places)}\n`);
      }
      more = follow || page.files.length > 0;
    }
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
  return result;
}
