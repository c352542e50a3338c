import pLimit from 'p-limit';
import type { OutFolder } from '../../client/out-folder.js';
import type { FlowFile } from '../../resources/files.js';
import type { WorkThreads } from '../../service/threads.js';
import { storedFiles } from '../../store/delivery/open-content.js';
import type { Database } from '../../store/postgres/database.js';
import { MIB } from '../../support/bytes.js';
import { groupBy } from '../../support/collections.js';
import { showProgress } from '../terminal.js';
import type { GenerateTasks } from './thread.js';

const BATCH_BYTES = 16 * MIB;
/** One batch is written while the other is read from Postgres. */
const BATCHES_PER_THREAD = 2;

/** Reads stored files back into a folder. Each is verified against its digest, as a download is. */
export async function writeFiles(
  db: Database,
  threads: WorkThreads<GenerateTasks>,
  files: readonly FlowFile[],
  out: OutFolder,
  signal: AbortSignal,
): Promise<void> {
  let [bytes, written] = [0, 0];
  let failure: unknown;
  const batches = groupBy(await storedFiles(db, files), ({ file }) => {
    bytes += file.bytes;
    return Math.floor(bytes / BATCH_BYTES);
  });
  // A batch that is under way is waited for, also after a failure, so that no file is cut off half done.
  await pLimit(BATCHES_PER_THREAD * threads.count).map(batches.values(), async (batch) => {
    if (failure !== undefined || signal.aborted) return;
    try {
      await threads.run('writeBatch', { database: db.address, folder: out.path, files: batch });
      written += batch.length;
      showProgress('writing', written, files.length);
    } catch (error) {
      failure ??= error;
    }
  });
  signal.throwIfAborted();
  if (failure !== undefined) throw failure;
}
