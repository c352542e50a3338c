// How `svaa generate` writes the files that have no draft. It runs in the work threads.

import { OutFolder } from '../client/out-folder.js';
import { threadConnections } from '../jobs/thread-connections.js';
import type { StoredFile } from '../store/delivery/content.js';
import { readContents, verifiedBytes } from '../store/delivery/content.js';
import type { DatabaseAddress } from '../store/postgres/connections.js';

export interface WriteOrder {
  readonly database: DatabaseAddress;
  readonly folder: string;
  readonly files: readonly StoredFile[];
}

export async function writeFiles({ database, folder, files }: WriteOrder): Promise<void> {
  const out = OutFolder.opened(folder, false);
  for (const stored of await readContents(threadConnections(database), files))
    await out.write(stored.file.name, verifiedBytes(stored));
}
