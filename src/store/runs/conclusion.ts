import type { HoldFlags } from '../../domain/hold.js';
import { THE_SERVICE } from '../../resources/callers.js';
import { publishFiles } from '../delivery/publication.js';
import { addToCounter } from '../postgres/counters.js';
import type { Database, Session, Transaction } from '../postgres/database.js';
import type { Prisma } from '../prisma/client.js';
import { UNDER_WAY } from './jobs.js';
import { changeState, type LockedRun, lockRun } from './transitions.js';

const ALL_JOBS_DONE: Prisma.RunWhereInput = { jobs: { none: { doneAt: null } } };

/** The runs that have all the files of their first issue, or of a reissue, and that have yet to publish or hold them. */
export async function runsToConclude({ prisma }: Session, ofRuns: Prisma.RunWhereInput = {}): Promise<number[]> {
  const select = { runNumber: true };
  const runs = await prisma.run.findMany({ where: { ...ofRuns, ...UNDER_WAY, ...ALL_JOBS_DONE }, select });
  const reissues = await prisma.reissue.findMany({
    where: { state: 'generating', run: { ...ofRuns, ...ALL_JOBS_DONE } },
    select,
  });
  return [...runs, ...reissues].map(({ runNumber }) => runNumber);
}

/** Does nothing unless the run has all its files. */
export function withFinishedRun<Result>(
  db: Database,
  runNumber: number,
  act: (tx: Transaction, run: LockedRun) => Promise<Result>,
): Promise<Result | undefined> {
  return db.transaction(async (tx) => {
    const run = await lockRun(tx, runNumber);
    if (!run || (await tx.prisma.job.count({ where: { runNumber, doneAt: null } })) > 0) return undefined;
    return act(tx, run.state === 'queued' ? await changeState(tx, run, 'start', THE_SERVICE) : run);
  });
}

async function noteGenerated(tx: Transaction, { submittedAt }: LockedRun): Promise<Date> {
  const now = new Date();
  await addToCounter(tx, 'runs_generated', 1);
  await addToCounter(tx, 'generation_ms', Math.max(0, now.getTime() - submittedAt.getTime()));
  return now;
}

export async function holdRun(
  tx: Transaction,
  run: LockedRun,
  flags: HoldFlags,
  doubt: string | undefined,
): Promise<void> {
  const data = { ...flags, generatedAt: await noteGenerated(tx, run) };
  await changeState(tx, run, 'hold', THE_SERVICE, {
    data,
    remark: doubt,
    details: { verdict: run.verdict, cause: doubt },
  });
}

export async function publishRun(tx: Transaction, run: LockedRun): Promise<void> {
  const now = await noteGenerated(tx, run);
  const data = { generatedAt: now, publishedAt: now };
  await changeState(tx, run, 'publish', THE_SERVICE, { data, details: { verdict: run.verdict } });
  await publishFiles(tx, run.runNumber);
}
