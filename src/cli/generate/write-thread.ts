// What runs in the threads that write the files of `svaa generate`.

import { OutFolder } from '../../client/out-folder.js';
import { readContents, type StoredFile, verifiedBytes } from '../../store/delivery/content.js';
import type { DatabaseAddress } from '../../store/postgres/connections.js';
import { threadConnections } from '../../store/postgres/thread-connections.js';
import { serveTasks } from '../../threads/serve-tasks.js';

interface WriteOrder {
  readonly database: DatabaseAddress;
  readonly folder: string;
  readonly files: readonly StoredFile[];
}

async function writeFiles({ database, folder, files }: WriteOrder): Promise<void> {
  const out = OutFolder.opened(folder, false);
  for (const stored of await readContents(threadConnections(database), files))
    await out.write(stored.file.name, verifiedBytes(stored));
}

const tasks = { writeFiles };
export type WriteTasks = typeof tasks;

export default serveTasks(tasks);
