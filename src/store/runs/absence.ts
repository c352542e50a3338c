// What is said of a run or a file that is not stored.

import { recipientLabel } from '../../domain/addressee.js';
import type { Caller } from '../../resources/callers.js';
import { Problem } from '../../resources/problems.js';
import type { Session } from '../postgres/database.js';

export const noSuchRun = (runNumber: number): Problem => new Problem('not-found', `There is no run ${runNumber}.`);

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
