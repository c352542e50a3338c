import type { Logger } from 'pino';
import { Intake } from '../intake/intake.js';
import { JobQueue } from '../jobs/queue/queue.js';
import { perform } from '../jobs/tasks.js';
import { EmbeddedPostgres } from '../store/embedded/server.js';
import { discardFolder, throwAwayFolder } from '../store/embedded/throw-away.js';
import type { Database } from '../store/postgres/database.js';
import { openDatabase } from '../store/postgres/open.js';
import { within } from '../support/deadline.js';
import { messageOf } from '../support/errors.js';
import type { Config } from './config.js';
import { JOBS_PER_THREAD, type WorkThreads } from './threads.js';

const DEFAULT_DATA_FOLDER = '.svaa';
const CLOSE_TIMEOUT_MS = 5000;

export interface RuntimeOptions {
  readonly config: Config;
  readonly log: Logger;
  readonly threads: WorkThreads;
  readonly withWorker: boolean;
  /** A command waits briefly for Postgres, and unless a database is named, throws its own away. A service does neither. */
  readonly purpose: 'service' | 'command';
  readonly signal?: AbortSignal;
}

/** What every process that touches runs needs. */
export interface Runtime {
  readonly db: Database;
  readonly queue: JobQueue;
  readonly intake: Intake;
  close(): Promise<void>;
}

type Undo = () => Promise<unknown>;

async function embeddedUrl({ config, log, purpose }: RuntimeOptions, undo: Undo[]): Promise<string> {
  const isKept = purpose === 'service' || config.SVAA_DATA_DIR !== undefined;
  const folder = isKept ? (config.SVAA_DATA_DIR ?? DEFAULT_DATA_FOLDER) : await throwAwayFolder();
  if (!isKept) undo.push(() => discardFolder(folder));
  const server = await EmbeddedPostgres.join(folder, isKept, (error) => log.error(messageOf(error)));
  undo.push(() => server.leave());
  return server.url;
}

export async function openRuntime(options: RuntimeOptions): Promise<Runtime> {
  const { config, log, threads, withWorker, purpose, signal } = options;
  const undo: Undo[] = [];
  async function close(): Promise<void> {
    for (const step of undo.splice(0).reverse()) await step().catch((error) => log.warn(messageOf(error)));
  }
  try {
    const db = await openDatabase(config.DATABASE_URL ?? (await embeddedUrl(options, undo)), {
      waitMs: purpose === 'service' ? 60_000 : 5000,
      signal,
      onWait: (reason) => log.warn(`waiting for Postgres: ${reason}`),
    });
    undo.push(() => within(CLOSE_TIMEOUT_MS, 'Closing the database', db.close()));
    const settings = { senderId: config.SVAA_SENDER_ID, testFlag: config.SVAA_TEST_FLAG, layouts: config.layouts };
    const work = {
      concurrency: JOBS_PER_THREAD * threads.count,
      run: (task: string) =>
        perform({ db, threads, settings, log }, task).catch((error) =>
          log.warn(`${task} is left to the sweep: ${messageOf(error)}`),
        ),
    };
    const queue = new JobQueue(db, { redisUrl: config.REDIS_URL, work: withWorker ? work : undefined }, log);
    undo.push(() => queue.close());
    return { db, queue, intake: new Intake(db, threads, log, () => queue.prompt()), close };
  } catch (error) {
    await close();
    throw error;
  }
}
