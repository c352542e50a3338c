import type { Logger } from 'pino';
import type { Config } from '../config/service.js';
import type { IsoDate } from '../domain/calendar.js';
import { Intake } from '../intake/intake.js';
import type { ScreeningContext } from '../jobs/context.js';
import { logDelay } from '../jobs/delays.js';
import { JobQueue } from '../jobs/queue/queue.js';
import { checkRedis } from '../jobs/queue/redis.js';
import type { TaskName } from '../jobs/task-names.js';
import { pendingTasks, perform } from '../jobs/tasks.js';
import type { ConnectionBudget } from '../store/postgres/budget.js';
import type { Database } from '../store/postgres/database.js';
import { type Opened, openDatabase } from '../store/postgres/open.js';
import { prepareArchive } from '../store/runs/archive-status.js';
import { archiveOneByAge } from '../store/runs/archiving.js';
import { within } from '../support/deadline.js';
import { ConfigurationError, codeOf, messageOf } from '../support/errors.js';
import type { Threads } from '../threads/thread-pool.js';
import { type DatabaseServer, joinDatabaseServer, type Purpose } from './database-server.js';
import { requireStoredFilesReadable } from './editions.js';
import { settingsOn } from './settings.js';
import { JOBS_PER_THREAD } from './threads.js';
import type { WorkTasks } from './work-tasks.js';

const CLOSE_TIMEOUT_MS = 5000;

export interface RuntimeOptions {
  readonly config: Config;
  readonly log: Logger;
  readonly threads: Threads<WorkTasks> & { readonly count: number };
  readonly withWorker: boolean;
  readonly purpose: Purpose;
  /** A server that has been joined already. The runtime leaves it in the end. */
  readonly server?: DatabaseServer;
  readonly signal?: AbortSignal;
}

/** What every process that touches runs needs. */
export interface Runtime {
  readonly db: Database;
  readonly budget: ConnectionBudget;
  readonly queue: JobQueue;
  readonly intake: Intake;
  readonly screening: ScreeningContext;
  readonly threads: Threads<WorkTasks>;
  close(): Promise<void>;
}

type Undo = () => Promise<unknown>;

function startQueue(screening: ScreeningContext, { db, budget }: Opened, options: RuntimeOptions): JobQueue {
  const { config, log, threads, withWorker } = options;
  const isForGenerate = options.purpose === 'command';
  const afterDays = isForGenerate ? undefined : config.SVAA_ARCHIVE_AFTER_DAYS;
  const context = {
    ...screening,
    settingsOn: (date: IsoDate) => settingsOn(config, date),
    prompt: () => queue.prompt(),
  };
  const work = {
    concurrency: JOBS_PER_THREAD * threads.count,
    run: (task: TaskName) =>
      perform(context, task).catch((error) => logDelay(log, `${task} is left to the sweep`, error)),
  };
  const pending = async (): Promise<TaskName[]> => {
    if (afterDays !== undefined)
      await archiveOneByAge(db, afterDays).catch((error) => log.warn(`no run is archived by age: ${messageOf(error)}`));
    return pendingTasks(db, isForGenerate);
  };
  const queue: JobQueue = new JobQueue(
    db,
    {
      redisUrl: config.REDIS_URL,
      nameSuffix: isForGenerate ? '-generate' : '',
      connections: budget.queue,
      pending,
      work: withWorker ? work : undefined,
    },
    log,
  );
  return queue;
}

export async function openRuntime(options: RuntimeOptions): Promise<Runtime> {
  const { config, log, threads, purpose, signal } = options;
  let { server } = options;
  const undo: Undo[] = [async () => server?.leave()];
  async function close(): Promise<void> {
    for (const step of undo.splice(0).reverse()) await step().catch((error) => log.warn(messageOf(error)));
  }
  try {
    if (config.REDIS_URL) await checkRedis(config.REDIS_URL);
    server ??= await joinDatabaseServer(config, purpose, log);
    const settings = {
      url: server.url,
      directUrl: config.DATABASE_URL && config.DIRECT_URL,
      connections: config.SVAA_DB_CONNECTIONS,
      threads: threads.count,
      hasQueue: !config.REDIS_URL,
      archive: config.archive,
    };
    const { db, budget } = await openDatabase(settings, {
      waitMs: purpose === 'service' ? 60_000 : 5000,
      signal,
      onWait: (reason) => log.warn(`waiting for Postgres: ${reason}`),
    });
    undo.push(() => within(CLOSE_TIMEOUT_MS, 'Closing the database', db.close()));
    await requireStoredFilesReadable(db, config.layouts);
    if (purpose === 'service') await prepareArchive(db, (cause) => log.warn({ cause }, 'the archive failed its trial'));
    const { thresholds, usualFactors, SVAA_HOLD: hold, SVAA_HOLD_AT_LEAST: holdAtLeast } = config;
    const screening = { db, threads, thresholds, usualFactors, holdAtLeast, log };
    const queue = startQueue(screening, { db, budget }, options);
    undo.push(() => queue.close());
    await queue.started;
    if (codeOf(queue.trouble) === '42501')
      throw new ConfigurationError(
        `DATABASE_URL: ${messageOf(queue.trouble)}. The queue needs the schema bullmq: grant CREATE on the database, or set REDIS_URL.`,
      );
    const sender = { senderId: config.SVAA_SENDER_ID, testFlag: config.SVAA_TEST_FLAG };
    const intake = new Intake(db, threads, { hold, holdAtLeast, usualFactors, sender }, log, () => queue.prompt());
    return { db, budget, queue, intake, screening, threads, close };
  } catch (error) {
    await close();
    throw error;
  }
}
