import type { Database, Session, Transaction } from '../postgres/database.js';
import type { ChoreKind } from '../prisma/client.js';

const LONGEST_WAIT_MS = 5 * 60_000;

/** Work on a stored run that is not the making of files. Its row stays until it is done. */
export interface Chore {
  readonly id: bigint;
  readonly runNumber: number;
  readonly kind: ChoreKind;
  readonly failures: number;
}

/** One that is waiting after a failure is tried again at once. */
export async function addChore({ prisma }: Transaction, runNumber: number, kind: ChoreKind): Promise<void> {
  const now = { notBefore: new Date() };
  await prisma.chore.upsert({
    where: { runNumber_kind: { runNumber, kind } },
    create: { runNumber, kind, ...now },
    update: now,
  });
}

/** One at a time, so that chores never keep a run's jobs waiting; and summaries last, since there may be thousands. */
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

/** False if it has been done or called off meanwhile. */
export async function endChore({ prisma }: Transaction, { id }: Chore): Promise<boolean> {
  return (await prisma.chore.deleteMany({ where: { id } })).count > 0;
}

export async function postponeChore(
  db: Database,
  { id, failures }: Chore,
  error: string | null,
  waitMs = Math.min(1000 * 2 ** failures, LONGEST_WAIT_MS),
): Promise<void> {
  const data = { error, failures: { increment: Number(error !== null) }, notBefore: new Date(Date.now() + waitMs) };
  await db.transaction(({ prisma }) => prisma.chore.updateMany({ where: { id }, data }));
}
