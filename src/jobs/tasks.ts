// A stored run's life, step by step. Postgres says what is to be done, and the queue carries only the names of tasks.
import type { Database } from '../store/postgres/database.js';
import { runsToConclude } from '../store/runs/conclusion.js';
import { pendingJobIds } from '../store/runs/jobs.js';
import { conclude } from './conclude.js';
import type { JobContext } from './context.js';
import { generate } from './generate.js';

/** As `generate-17`. A task may be done twice, even at once, and one that is left unfinished is listed again. */
export type TaskName = string;

export async function pendingTasks(db: Database): Promise<TaskName[]> {
  return [
    ...(await pendingJobIds(db)).map((id) => `generate-${id}`),
    ...(await runsToConclude(db)).map((runNumber) => `conclude-${runNumber}`),
  ];
}

export async function perform(context: JobContext, task: TaskName): Promise<void> {
  // The first release queued a job's bare id.
  const [id = '', kind = 'generate'] = task.split('-').reverse();
  if (kind === 'generate') {
    const finishedRun = await generate(context, BigInt(id));
    if (finishedRun) await conclude(context, finishedRun);
  } else if (kind === 'conclude') await conclude(context, Number(id));
}
