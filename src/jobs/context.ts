import type { Logger } from 'pino';
import type { SenderSettings } from '../generators/flow-file.js';
import type { Database } from '../store/postgres/database.js';
import type { FileOrder, Made } from './generate-thread.js';

/** What a job works with. */
export interface JobContext {
  readonly db: Database;
  /** Each call runs in a thread, so that it never holds up the event loop. */
  readonly threads: {
    makeFiles(order: FileOrder): Promise<Made>;
  };
  readonly settings: SenderSettings;
  readonly log: Logger;
}
