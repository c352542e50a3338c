import { ThreadPool } from '../threads/thread-pool.js';
import type { WorkTasks } from './work-tasks.js';

/** One job renders while the other waits for Postgres. */
export const JOBS_PER_THREAD = 2;
/** This is far more, so that an upload's check never queues behind jobs that are only waiting. Callers bound their own tasks. */
const TASKS_PER_THREAD = 32;

/** Checking and rendering run here, so that they use every core and never hold up the event loop. */
export class WorkThreads<Of extends WorkTasks = WorkTasks> extends ThreadPool<Of> {
  constructor(
    readonly count: number,
    file = 'service/work-thread.js',
  ) {
    super(file, {
      minThreads: count,
      maxThreads: count,
      concurrentTasksPerWorker: TASKS_PER_THREAD,
    });
  }
}
