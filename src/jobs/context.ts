import type { Logger } from 'pino';
import type { UsualFactors } from '../domain/correction.js';
import type { RunOutline } from '../domain/run.js';
import type { SenderSettings } from '../generators/flow-file.js';
import type { Screening } from '../resources/screening.js';
import type { Thresholds } from '../screening/thresholds.js';
import type { DatabaseAddress } from '../store/postgres/connections.js';
import type { Database } from '../store/postgres/database.js';
import type { EncodedSummary } from '../store/runs/summaries.js';
import type { FileOrder, Made } from './generate-thread.js';
import type { ScreeningOrder } from './summary-thread.js';

/** What a job works with. */
export interface JobContext {
  readonly db: Database;
  /** Each call runs in a thread, so that it never holds up the event loop. */
  readonly threads: {
    makeFiles(order: FileOrder): Promise<Made>;
    screenRun(order: ScreeningOrder): Promise<Screening>;
    summariseRun(order: { database: DatabaseAddress; outline: RunOutline }): Promise<EncodedSummary>;
  };
  readonly settings: SenderSettings;
  readonly thresholds: Thresholds;
  readonly usualFactors: UsualFactors;
  readonly log: Logger;
  /** Queues what is pending now, and not at the next sweep. */
  prompt(): void;
}
