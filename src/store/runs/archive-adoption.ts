import pLimit from 'p-limit';
import { manifestName } from '../../archive/format.js';
import { openStore } from '../../archive/open-store.js';
import type { Caller } from '../../resources/callers.js';
import { Problem } from '../../resources/problems.js';
import { counted } from '../../support/wording.js';
import { audit } from '../access/audit.js';
import type { Database } from '../postgres/database.js';

const LOOK_UPS_AT_ONCE = 16;

/**
 * Accepts the configured place as the archive, though it lacks some runs or all. Their copies are marked as lost, so
 * that none is asked for as the witness. Nothing is erased, and a lost copy that is put back can be read again.
 * It gives the archived runs that the place lacks, and changes nothing unless `isConfirmed`.
 */
export async function adoptArchive(db: Database, caller: Caller, isConfirmed: boolean): Promise<number[]> {
  if (!db.address.archive) throw new Problem('no-archive', 'SVAA_ARCHIVE_URL is not set.');
  const store = await openStore(db.address.archive);
  await store.ping();
  const copies = await db.prisma.archiveCopy.findMany({
    select: { runNumber: true, folder: true, manifest: true, run: { select: { archivedAt: true } } },
    orderBy: { runNumber: 'asc' },
  });
  const isLost = await pLimit(LOOK_UPS_AT_ONCE).map(
    copies,
    async ({ folder, manifest }) => manifest !== null && !(await store.has(manifestName({ folder, manifest }))),
  );
  const lostCopies = copies.filter((_, index) => isLost[index]);
  // A run that was restored has its bulk in Postgres, and so loses nothing with its copy.
  const lostRuns = lostCopies.filter(({ run }) => run.archivedAt).map(({ runNumber }) => runNumber);
  if (!isConfirmed) return lostRuns;
  await db.transaction(async (tx) => {
    const { archiveCopy, purgedRun, chore } = tx.prisma;
    const lost = lostCopies.map(({ runNumber }) => runNumber);
    await archiveCopy.updateMany({ where: { isLost: true }, data: { isLost: false } });
    await archiveCopy.updateMany({ where: { runNumber: { in: lost } }, data: { isLost: true } });
    await purgedRun.updateMany({ where: { archiveManifest: { not: null } }, data: { archiveManifest: null } });
    // The moves that were waiting for the archive need not finish their back-off.
    await chore.updateMany({ where: { error: { not: null } }, data: { notBefore: new Date() } });
    await audit(tx, caller, {
      action: 'archive.adopted',
      subject: `the archive, without ${counted(lostRuns.length, 'run')}`,
      details: { lostRuns },
    });
  });
  return lostRuns;
}
