import type { Logger } from 'pino';
import type { UsualFactors } from '../domain/correction.js';
import type { SenderSettings } from '../generators/flow-file.js';
import type { Thresholds } from '../screening/thresholds.js';
import type { Database } from '../store/postgres/database.js';
import type { Threads } from '../threads/thread-pool.js';
import type { makeFiles } from './generate-thread.js';
import type { screenRun, summariseRun } from './summary-thread.js';

/** What a job works with. */
export interface JobContext {
  readonly db: Database;
  readonly threads: Threads<{
    makeFiles: typeof makeFiles;
    screenRun: typeof screenRun;
    summariseRun: typeof summariseRun;
  }>;
  readonly settings: SenderSettings;
  readonly thresholds: Thresholds;
  readonly usualFactors: UsualFactors;
  readonly log: Logger;
  /** Queues what is pending now, and not at the next sweep. */
  prompt(): void;
}
