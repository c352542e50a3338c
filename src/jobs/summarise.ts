import { loadOutline, loadUnits } from '../store/runs/outline.js';
import { insertSummary, runsWithoutSummary } from '../store/runs/summaries.js';
import type { ScreeningContext } from './context.js';

/** Gives each of these runs its summary, if release 1.0 stored it without one. */
export async function summariseIfNeeded(
  { db, threads }: Pick<ScreeningContext, 'db' | 'threads'>,
  runNumbers: readonly number[],
): Promise<void> {
  for (const runNumber of await runsWithoutSummary(db, runNumbers)) {
    const [outline, bmUnits] = [await loadOutline(db, runNumber), await loadUnits(db, runNumber)];
    const summary = await threads.run('summariseRun', { database: db.address, outline, bmUnits });
    await db.transaction((tx) => insertSummary(tx, runNumber, summary));
  }
}
