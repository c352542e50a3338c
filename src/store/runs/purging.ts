import { recipientLabel } from '../../domain/addressee.js';
import { isoDate } from '../../domain/calendar.js';
import type { Caller } from '../../resources/callers.js';
import { Problem } from '../../resources/problems.js';
import type { Session, Transaction } from '../postgres/database.js';
import { addChore } from './chores.js';
import { noSuchRun } from './listing.js';
import { RUN_NAME } from './screenings.js';
import type { LockedRun } from './transitions.js';
import { changeState } from './transitions.js';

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
  // Recorded before the run goes, so that a submission which waits for its number then finds it taken.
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
    },
  });
  await changeState(tx, run, 'purge', caller, {}, `${isoDate(settlementDate)} ${settlementCode}`);
  await prisma.chore.deleteMany({ where: { runNumber } });
  if (archiveCopy) await addChore(tx, runNumber, 'erase');
}

export async function purgeOf(
  { prisma }: Session,
  runNumber: number,
): Promise<{ purgedAt: Date; archiveFolder: string | null } | null> {
  return prisma.purgedRun.findUnique({ where: { runNumber }, select: { purgedAt: true, archiveFolder: true } });
}

const wasPurged = (runNumber: number, at: Date): Problem =>
  new Problem('purged', `Run ${runNumber} was purged at ${at.toISOString()}.`);

/** The answer for a run that is not stored. */
export async function absenceOfRun(db: Session, runNumber: number): Promise<Problem> {
  const purged = await purgeOf(db, runNumber);
  return purged ? wasPurged(runNumber, purged.purgedAt) : noSuchRun(runNumber);
}

/** The answer for a file that is not stored, or is not the caller's. Only its own recipient learns that it was purged. */
export async function absenceOfFile(
  { prisma }: Session,
  { kind, recipient }: Caller,
  id: bigint | undefined,
): Promise<Problem> {
  const run =
    id === undefined
      ? null
      : await prisma.purgedRun.findFirst({
          where: { firstFileId: { lte: id }, lastFileId: { gte: id }, fileIds: { has: id } },
        });
  const isOwn =
    run &&
    (kind === 'admin' || (recipient && run.recipients[run.fileIds.indexOf(id ?? 0n)] === recipientLabel(recipient)));
  return isOwn ? wasPurged(run.runNumber, run.purgedAt) : new Problem('not-found', 'There is no such file.');
}

/** For when some of a run's rows are missing: that is damage only if the run itself is still there. */
export async function requireRunIsThere(db: Session, runNumber: number): Promise<void> {
  if ((await db.prisma.run.count({ where: { runNumber } })) === 0) throw await absenceOfRun(db, runNumber);
}
