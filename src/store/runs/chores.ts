import type { Database, Session, Transaction } from '../postgres/database.js';
import type { ChoreKind } from '../prisma/client.js';

/** Work on a stored run that is not the making of files. Its row stays until it is done. */
export interface Chore {
  readonly id: bigint;
  readonly runNumber: number;
  readonly kind: ChoreKind;
  readonly failures: number;
}

/** If the chore is there already, and is backing off after a failure, it is tried again at once. */
export async function addChore({ prisma }: Transaction, runNumber: number, kind: ChoreKind): Promise<void> {
  const now = { notBefore: new Date() };
  await prisma.chore.upsert({
    where: { runNumber_kind: { runNumber, kind } },
    create: { runNumber, kind, ...now },
    update: now,
  });
}

/** Chores go one at a time, so that they never keep a run's jobs waiting. Summaries come last, since there may be thousands. */
export async function nextChoreId({ prisma }: Session): Promise<bigint | undefined> {
  const chore = await prisma.chore.findFirst({
    where: { notBefore: { lte: new Date() } },
    orderBy: [{ kind: 'desc' }, { id: 'asc' }],
    select: { id: true },
  });
  return chore?.id;
}

export const dueChore = ({ prisma }: Session, id: bigint): Promise<Chore | null> =>
  prisma.chore.findFirst({ where: { id, notBefore: { lte: new Date() } } });

/** It is false if the chore has been done or called off meanwhile. */
export async function endChore({ prisma }: Transaction, { id }: Chore): Promise<boolean> {
  return (await prisma.chore.deleteMany({ where: { id } })).count > 0;
}

export async function postponeChore(db: Database, { id }: Chore, error: string | null, waitMs: number): Promise<void> {
  const data = { error, failures: { increment: Number(error !== null) }, notBefore: new Date(Date.now() + waitMs) };
  await db.transaction(({ prisma }) => prisma.chore.updateMany({ where: { id }, data }));
}
