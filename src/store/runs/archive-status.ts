// Asking whether the archive can be used, before a move finds out.

import { randomUUID } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import pTimeout from 'p-timeout';
import { ArchiveAway } from '../../archive/object-store.js';
import { openStore } from '../../archive/open-store.js';
import { getOrAdd } from '../../support/collections.js';
import { within } from '../../support/deadline.js';
import { systemReason } from '../../support/files.js';
import type { Connections } from '../postgres/connections.js';
import { causeOf } from '../postgres/failures.js';
import { currentWitness, requireRightArchive } from './archive-identity.js';

/** This is well within the 10 seconds that Prometheus allows a scrape by default. */
const CHECK_TIMEOUT_MS = 5000;
/** Start-up waits this long for the trial, which then goes on beside it. */
const START_UP_WAIT_MS = 2000;

export const archiveCauseOf = (error: unknown): string =>
  error instanceof ArchiveAway ? error.forOperator : causeOf(error);

async function check(db: Connections): Promise<void> {
  const store = await openStore(db.address.archive);
  if (!(await requireRightArchive(db, store))) await store.ping();
}

/** Callers share a check, since each call to a hung network volume would take one of Node's four threads for good. */
const checksInHand = new WeakMap<Connections, Promise<void>>();

/** Gives the reason why this process cannot use the archive, or null if it can, or has no need of one. */
export async function whyArchiveIsAway(db: Connections): Promise<string | null> {
  if (!db.address.archive && !(await db.plainTransaction(currentWitness))) return null;
  const checking = getOrAdd(checksInHand, db, () => check(db).finally(() => checksInHand.delete(db)));
  return within(CHECK_TIMEOUT_MS, 'Reaching the archive', checking).then(() => null, archiveCauseOf);
}

/** Throws what a move would meet. The first move may be months away, so a new archive is also written to and erased. */
async function tryArchive(db: Connections): Promise<void> {
  const { archive } = db.address;
  if (await db.plainTransaction(currentWitness)) return check(db);
  if (!archive) return;
  // Only a new archive's folder is made. Later, a folder that is not there is a volume that is not mounted.
  if (archive.kind === 'folder')
    await mkdir(archive.root, { recursive: true }).catch((error) => {
      throw new ArchiveAway(`its folder cannot be made (${systemReason(error)})`);
    });
  const store = await openStore(archive);
  const folder = `trial-${randomUUID()}`;
  await store.put(`${folder}/trial`, Buffer.from('svaa-reports wrote this at start-up to try the archive.\n'));
  await store.get(`${folder}/trial`).finally(() => store.erase(folder));
}

/** Tries the archive at start-up, and only warns: the service is needed whether or not the archive is there. */
export async function prepareArchive(db: Connections, warn: (cause: string) => void): Promise<void> {
  const trial = tryArchive(db).catch((error) => warn(archiveCauseOf(error)));
  await pTimeout(trial, { milliseconds: START_UP_WAIT_MS, message: false });
}
