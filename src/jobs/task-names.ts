/** A task's kind and id, as `generate-17`. A task may be done twice, even at once, and one that is left unfinished is listed again. */
export type TaskName = string;

export const generateTask = (jobId: bigint): TaskName => `generate-${jobId}`;
export const concludeTask = (runNumber: number): TaskName => `conclude-${runNumber}`;
export const choreTask = (choreId: bigint): TaskName => `chore-${choreId}`;

export function parseTask(task: TaskName): { kind: string; id: string } {
  // Release 1.0 queued a job's bare id.
  const [id = '', kind = 'generate'] = task.split('-').reverse();
  return { kind, id };
}
