import { closeSync, fsync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { codeOf, messageOf } from './errors.js';

// Only syncing waits for the disk, and so only that is handed to another thread: a hand-over costs more than the other calls.
const sync = promisify(fsync);

/** A file in /proc gives ESRCH if its process ends meanwhile. */
export function readIfThere(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ESRCH') return undefined;
    throw error;
  }
}

/** Makes the names in a folder as durable as the files' own bytes. */
export async function syncFolder(location: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = openSync(location, 'r');
  await sync(folder).finally(() => closeSync(folder));
}

export async function writeNewFile(
  location: string,
  content: string | AsyncIterable<Uint8Array>,
  isDurable: boolean,
): Promise<void> {
  const file = openSync(location, 'wx');
  try {
    for await (const piece of typeof content === 'string' ? [content] : content) writeFileSync(file, piece);
    if (isDurable) await sync(file);
  } finally {
    closeSync(file);
  }
}

/** What the system said, without its code or the path. */
export const systemReason = (error: unknown): string => messageOf(error).replace(/^\w+: |, \w+( '.*)?$/g, '');
