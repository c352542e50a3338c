import pLimit from 'p-limit';
import type { OutFolder } from '../../client/out-folder.js';
import type { FlowFile } from '../../resources/files.js';
import { storedFiles } from '../../store/delivery/open-content.js';
import type { Database } from '../../store/postgres/database.js';
import { MIB } from '../../support/bytes.js';
import { groupBy } from '../../support/collections.js';
import { ThreadPool } from '../../threads/thread-pool.js';
import type { WriteTasks } from './write-thread.js';

const BATCH_BYTES = 16 * MIB;
/** One batch is written while the other is read from Postgres. */
const BATCHES_PER_THREAD = 2;

/** Reads stored files back into a folder. Each is verified against its digest, as a download is. */
export class FileWriter {
  readonly #threads: ThreadPool<WriteTasks>;

  constructor(
    private readonly db: Database,
    private readonly threadCount: number,
  ) {
    this.#threads = new ThreadPool('cli/generate/write-thread.js', {
      minThreads: threadCount,
      maxThreads: threadCount,
      concurrentTasksPerWorker: BATCHES_PER_THREAD,
    });
  }

  async write(
    files: readonly FlowFile[],
    out: OutFolder,
    signal: AbortSignal,
    onWritten: (count: number) => void,
  ): Promise<void> {
    let [bytes, written] = [0, 0];
    let failure: unknown;
    const batches = groupBy(await storedFiles(this.db, files), ({ file }) => {
      bytes += file.bytes;
      return Math.floor(bytes / BATCH_BYTES);
    });
    // A batch that is under way is waited for, also after a failure, so that no file is cut off half done.
    await pLimit(BATCHES_PER_THREAD * this.threadCount).map(batches.values(), async (batch) => {
      if (failure !== undefined || signal.aborted) return;
      try {
        await this.#threads.run('writeFiles', { database: this.db.address, folder: out.path, files: batch });
        written += batch.length;
        onWritten(written);
      } catch (error) {
        failure ??= error;
      }
    });
    signal.throwIfAborted();
    if (failure !== undefined) throw failure;
  }

  close(): Promise<void> {
    return this.#threads.close();
  }
}
