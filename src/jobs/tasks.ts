// A stored run's life, step by step. Postgres says what is to be done, and the queue carries only the names of tasks.

import type { Database } from '../store/postgres/database.js';
import { nextChoreId } from '../store/runs/chores.js';
import { runsToConclude } from '../store/runs/conclusion.js';
import { pendingJobIds } from '../store/runs/jobs.js';
import { doChore } from './chores.js';
import { conclude } from './conclude.js';
import type { JobContext } from './context.js';
import { generate } from './generate.js';

/** As `generate-17`. A task may be done twice, even at once, and one that is left unfinished is listed again. */
export type TaskName = string;

export async function pendingTasks(db: Database): Promise<TaskName[]> {
  const [jobIds, finishedRuns, choreId] = [await pendingJobIds(db), await runsToConclude(db), await nextChoreId(db)];
  return [
    ...jobIds.map((id) => `generate-${id}`),
    ...finishedRuns.map((runNumber) => `conclude-${runNumber}`),
    ...(choreId ? [`chore-${choreId}`] : []),
  ];
}

export async function perform(context: JobContext, task: TaskName): Promise<void> {
  // The first release queued a job's bare id.
  const [id = '', kind = 'generate'] = task.split('-').reverse();
  switch (kind) {
    case 'generate': {
      // Makes some of a run's files. The last job to end goes straight on to the next step.
      const finishedRun = await generate(context, BigInt(id));
      return finishedRun ? conclude(context, finishedRun) : undefined;
    }
    case 'conclude':
      // Screens the run, and then holds it or publishes all its files together.
      return conclude(context, Number(id));
    case 'chore':
      // Later: moves its bulk to the archive or back, or erases it there.
      await doChore(context, BigInt(id));
      return context.prompt();
  }
}
