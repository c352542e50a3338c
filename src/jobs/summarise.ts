import { loadOutline, loadUnits } from '../store/runs/outline.js';
import { insertSummary, runsWithoutSummary } from '../store/runs/summaries.js';
import type { JobContext } from './context.js';

/** Gives each of these runs its summary, if the first release stored it without one. */
export async function summariseIfNeeded(
  { db, threads }: Pick<JobContext, 'db' | 'threads'>,
  runNumbers: readonly number[],
): Promise<void> {
  for (const runNumber of await runsWithoutSummary(db, runNumbers)) {
    const [outline, bmUnits] = [await loadOutline(db, runNumber), await loadUnits(db, runNumber)];
    const summary = await threads.run('summariseRun', { database: db.address, outline, bmUnits });
    await db.transaction((tx) => insertSummary(tx, runNumber, summary));
  }
}
