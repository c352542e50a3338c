import { openStore } from '../../archive/open-store.js';
import { recipientLabel } from '../../domain/addressee.js';
import { isoDate } from '../../domain/calendar.js';
import type { Caller } from '../../resources/callers.js';
import type { Database, Transaction } from '../postgres/database.js';
import { purgeOf } from './absence.js';
import { requireRightArchive } from './archive-identity.js';
import { addChore } from './chores.js';
import { RUN_NAME } from './run-name.js';
import { changeState, type LockedRun } from './transitions.js';

/** Erases a run from Postgres, and leaves a chore to erase it from the archive. */
export async function purge(tx: Transaction, run: LockedRun, caller: Caller): Promise<void> {
  const { prisma } = tx;
  const { runNumber } = run;
  const { settlementDate, settlementCode, archiveCopy, files } = await prisma.run.findUniqueOrThrow({
    where: { runNumber },
    select: {
      ...RUN_NAME,
      archiveCopy: true,
      files: {
        where: { publishedAt: { not: null } },
        select: { id: true, recipientRole: true, recipientId: true },
        orderBy: { id: 'asc' },
      },
    },
  });
  // The purge is recorded before the run goes, so that a submission which waits for its number then finds it taken.
  await prisma.purgedRun.createMany({
    data: {
      runNumber,
      settlementDate,
      settlementCode,
      purgedAt: new Date(),
      firstFileId: files[0]?.id ?? 0,
      lastFileId: files.at(-1)?.id ?? 0,
      fileIds: files.map(({ id }) => id),
      recipients: files.map((file) => recipientLabel({ role: file.recipientRole, id: file.recipientId })),
      archiveFolder: archiveCopy?.folder,
      archiveManifest: archiveCopy?.isLost ? null : archiveCopy?.manifest,
    },
  });
  const details = { settlementDate: isoDate(settlementDate), settlementCode };
  await changeState(tx, run, 'purge', caller, { remark: `${details.settlementDate} ${settlementCode}`, details });
  await prisma.chore.deleteMany({ where: { runNumber } });
  if (archiveCopy) await addChore(tx, runNumber, 'erase');
}

/** Erases a purged run's objects. Only the run's own folder, which this database named, is ever erased. */
export async function eraseFromArchive(db: Database, runNumber: number): Promise<void> {
  const folder = (await purgeOf(db, runNumber))?.archiveFolder;
  if (!folder) return;
  const store = await openStore(db.address.archive);
  await requireRightArchive(db, store);
  // The copy stops being a witness before it goes, or a crash in between would leave the archive unrecognised.
  await db.transaction(({ prisma }) =>
    prisma.purgedRun.updateMany({ where: { runNumber }, data: { archiveManifest: null } }),
  );
  await store.erase(folder);
  // If the place was swapped meanwhile, the objects are still in the real archive.
  await requireRightArchive(db, store);
}
