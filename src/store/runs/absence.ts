// What is said of a run or a file that is not stored.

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

/** If the file was purged, gives the label of its recipient, and the answer for those who may know. */
export async function purgeOfFile(
  { prisma }: Session,
  id: bigint,
): Promise<{ recipient: string | undefined; problem: Problem } | undefined> {
  const run = await prisma.purgedRun.findFirst({
    where: { firstFileId: { lte: id }, lastFileId: { gte: id }, fileIds: { has: id } },
  });
  if (!run) return undefined;
  return { recipient: run.recipients[run.fileIds.indexOf(id)], problem: wasPurged(run.runNumber, run.purgedAt) };
}

/** Missing rows of a run are damage only if the run itself is still there. */
export async function requireRunIsThere(db: Session, runNumber: number): Promise<void> {
  if ((await db.prisma.run.count({ where: { runNumber } })) === 0) throw await absenceOfRun(db, runNumber);
}
