import { FLOWS } from '../../catalogue.js';
import { recipientLabel } from '../../domain/addressee.js';
import type { Reconciliation } from '../../resources/analysis.js';
import type { Caller } from '../../resources/callers.js';
import type { FlowFile } from '../../resources/files.js';
import { Problem } from '../../resources/problems.js';
import { requireKnownRun } from '../../store/access/visibility.js';
import { latestFiles } from '../../store/delivery/files.js';
import type { Database } from '../../store/postgres/database.js';
import { groupBy } from '../../support/collections.js';
import type { Analyst } from '../analyst.js';
import type { Share } from './share.js';

/** A body that all recipients share is compared and not parsed, which is about this many times quicker. */
const SHARED_SAVING = 8;

const workOf = (files: readonly FlowFile[]): number =>
  files.reduce((sum, { flow, bytes }) => sum + bytes / (FLOWS.get(flow).checks.sameForAllFrom ? SHARED_SAVING : 1), 0);

/** Up to `count` shares of about the same work. They keep the files' order, and so do the disagreements. */
function sharesOf(files: readonly FlowFile[], count: number): Share[] {
  const perShare = workOf(files) / count;
  let before = 0;
  const shares = groupBy(groupBy(files, (file) => recipientLabel(file.recipient)).values(), (own) => {
    const middle = before + workOf(own) / 2;
    before += workOf(own);
    return Math.floor(middle / perShare);
  });
  return [...shares.values()];
}

/** Whether a run's stored files agree with each other and with the takes. Of a reissued file, the latest is read. */
export function reconcile(db: Database, analyst: Analyst, caller: Caller, runNumber: number): Promise<Reconciliation> {
  return analyst.withThreads(async (threads) => {
    const state = await requireKnownRun(db, caller, runNumber);
    const files = await latestFiles(db, caller, runNumber);
    if (files.length === 0)
      throw new Problem(
        'wrong-state',
        `Run ${runNumber} is ${state}; only a held, published or withdrawn run has files.`,
      );
    const reading = sharesOf(files, threads).map((share) => analyst.ask('readShare', caller, share));
    // If one fails, the others keep their threads until they end.
    await Promise.allSettled(reading);
    return analyst.ask('concludeReconciliation', caller, { runNumber, shares: await Promise.all(reading) });
  });
}
