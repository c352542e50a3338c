// The threads of `svaa generate` do a service's work, and then write the files out.

import { OutFolder } from '../../client/out-folder.js';
import { WORK_TASKS } from '../../service/work-tasks.js';
import { readContents, type StoredFile } from '../../store/delivery/content.js';
import { verifiedBytes } from '../../store/delivery/verify.js';
import type { DatabaseAddress } from '../../store/postgres/connections.js';
import { threadConnections } from '../../store/postgres/thread-connections.js';
import { serveTasks } from '../../threads/serve-tasks.js';

interface WriteOrder {
  readonly database: DatabaseAddress;
  readonly folder: string;
  readonly files: readonly StoredFile[];
}

async function writeBatch({ database, folder, files }: WriteOrder): Promise<void> {
  const out = OutFolder.opened(folder, false);
  for (const stored of await readContents(threadConnections(database), files))
    await out.write(stored.file.name, verifiedBytes(stored));
}

const tasks = { ...WORK_TASKS, writeBatch };
export type GenerateTasks = typeof tasks;

export default serveTasks(tasks);
