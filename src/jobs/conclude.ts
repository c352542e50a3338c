import { holdRun, publishRun, withFinishedRun } from '../store/runs/conclusion.js';
import { publishReissue } from '../store/runs/reissues.js';
import type { JobContext } from './context.js';

/** The last step of a run, or of a reissue, that has all its files: it is held, or they are published together. */
export async function conclude({ db }: JobContext, runNumber: number): Promise<void> {
  await withFinishedRun(db, runNumber, async (tx, run) => {
    if (run.state === 'published') await publishReissue(tx, run);
    else if (run.state === 'generating') await (run.hold ? holdRun(tx, run) : publishRun(tx, run));
  });
}
