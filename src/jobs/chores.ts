import { purgeOf } from '../store/runs/absence.js';
import { archiveCauseOf } from '../store/runs/archive-status.js';
import { restoreBulk } from '../store/runs/archiving.js';
import { type Chore, dueChore, endChore, postponeChore } from '../store/runs/chores.js';
import { eraseFromArchive } from '../store/runs/purging.js';
import { archiveRun } from './archive.js';
import type { JobContext } from './context.js';
import { backOffMs } from './retry-policy.js';
import { summariseIfNeeded } from './summarise.js';

/** A purged run's folder is erased again after this long, in case a worker was writing to it and was killed. */
const SECOND_ERASURE_MS = 15 * 60_000;

const CHORES: Record<Chore['kind'], (context: JobContext, chore: Chore) => Promise<unknown>> = {
  async summarise(context, chore) {
    await summariseIfNeeded(context, [chore.runNumber]);
    await context.db.transaction((tx) => endChore(tx, chore));
  },
  archive: archiveRun,
  restore: ({ db }, chore) => restoreBulk(db, chore),
  async erase({ db }, chore) {
    const waitMs = Number((await purgeOf(db, chore.runNumber))?.purgedAt) + SECOND_ERASURE_MS - Date.now();
    await eraseFromArchive(db, chore.runNumber);
    await (waitMs > 0 ? postponeChore(db, chore, null, waitMs) : db.transaction((tx) => endChore(tx, chore)));
  },
};

/** A chore that fails keeps its cause, and backs off, so that it holds up no other. */
export async function doChore(context: JobContext, id: bigint): Promise<void> {
  const { db, log } = context;
  const chore = await dueChore(db, id);
  if (!chore) return;
  const { runNumber, kind } = chore;
  try {
    await CHORES[kind](context, chore);
    log.info({ runNumber, kind }, 'chore done');
  } catch (error) {
    const cause = archiveCauseOf(error);
    log.error({ runNumber, kind, cause }, 'chore failed');
    await postponeChore(db, chore, cause, backOffMs(chore.failures + 1));
  }
}
