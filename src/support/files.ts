import { open } from 'node:fs/promises';
import { messageOf } from './errors.js';

/** Makes the names in a folder as durable as the files' own bytes. */
export async function syncFolder(location: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(location);
  await folder.sync().finally(() => folder.close());
}

/** What the system said, without its code or the path. */
export const systemReason = (error: unknown): string => messageOf(error).replace(/^\w+: |, \w+( '.*)?$/g, '');
