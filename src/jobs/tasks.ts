// A stored run's life, step by step. Postgres says what is to be done, and the queue carries only the names of tasks.

import type { Database } from '../store/postgres/database.js';
import { nextChoreId } from '../store/runs/chores.js';
import { runsToConclude } from '../store/runs/conclusion.js';
import { pendingJobIds } from '../store/runs/jobs.js';
import { tasksBackingOff } from '../store/runs/task-failures.js';
import { doChore } from './chores.js';
import { conclude } from './conclude.js';
import type { JobContext } from './context.js';
import { generate } from './generate.js';
import { choreTask, concludeTask, generateTask, parseTask, type TaskName } from './task-names.js';

/** A worker of `svaa generate` takes only the runs of that command, and no chores. */
export async function pendingTasks(db: Database, isForGenerate: boolean): Promise<TaskName[]> {
  const ofRuns = isForGenerate ? { fromGenerate: true } : {};
  const [jobIds, finishedRuns] = [await pendingJobIds(db, ofRuns), await runsToConclude(db, ofRuns)];
  const choreId = isForGenerate ? undefined : await nextChoreId(db);
  const tasks = [
    ...jobIds.map(generateTask),
    ...finishedRuns.map(concludeTask),
    ...(choreId ? [choreTask(choreId)] : []),
  ];
  const backingOff = await tasksBackingOff(db);
  return tasks.filter((task) => !backingOff.has(task));
}

export async function perform(context: JobContext, task: TaskName): Promise<void> {
  const { kind, id } = parseTask(task);
  switch (kind) {
    case 'generate': {
      // A job makes some of a run's files. The last job to end goes straight on to the next step.
      const finishedRun = await generate(context, BigInt(id));
      return finishedRun ? conclude(context, finishedRun) : undefined;
    }
    case 'conclude':
      // The run is screened, and then held, or published with all its files together.
      return conclude(context, Number(id));
    case 'chore':
      // A chore moves an older run's bulk to the archive or back, or erases it there.
      await doChore(context, BigInt(id));
      return context.prompt();
  }
}
