import type { Logger } from 'pino';
import type { IsoDate } from '../domain/calendar.js';
import type { UsualFactors } from '../domain/correction.js';
import type { Hold } from '../domain/hold.js';
import type { RunSettings } from '../resources/provenance.js';
import type { Thresholds } from '../screening/thresholds.js';
import type { Database } from '../store/postgres/database.js';
import type { Threads } from '../threads/thread-pool.js';
import type { makeFiles } from './generate-thread.js';
import type { screenRun, summariseRun } from './summary-thread.js';

/** What screening works with, in a job or for a request. */
export interface ScreeningContext {
  readonly db: Database;
  readonly threads: Threads<{
    makeFiles: typeof makeFiles;
    screenRun: typeof screenRun;
    summariseRun: typeof summariseRun;
  }>;
  readonly thresholds: Thresholds;
  readonly usualFactors: UsualFactors;
  readonly holdAtLeast: Hold;
  readonly log: Logger;
}

/** What a job works with. */
export interface JobContext extends ScreeningContext {
  /** This worker's own settings for a run of this date. */
  settingsOn(date: IsoDate): RunSettings;
  /** Queues what is pending now, and not at the next sweep. */
  prompt(): void;
}
