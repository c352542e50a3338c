import type { IsoDate } from '../../domain/calendar.js';
import type { RunName } from '../../domain/current-run.js';
import { type Screening, screening } from '../../resources/screening.js';
import { addToCounter } from '../postgres/counters.js';
import type { Database, Session, Transaction } from '../postgres/database.js';
import type { Prisma } from '../prisma/client.js';
import { absenceOfRun } from './absence.js';
import { UNDER_WAY } from './jobs.js';
import { RUN_NAME, withIsoDate } from './run-name.js';
import type { LockedRun } from './transitions.js';

/** This many runs are read on each side of a date, which is enough for ten rest days, with every code of each. */
const NEAREST_RUNS = 300;
const MOST_LOOKALIKES = 20;

type Candidates = (RunName & Readonly<Record<'isReleased' | 'isDoubted', boolean>>)[];

export async function storedDigests({ prisma }: Session, runNumber: number): Promise<string[]> {
  return (await prisma.runSummary.findUnique({ where: { runNumber }, select: { digests: true } }))?.digests ?? [];
}

/** The published runs near a run's date, and those of any date that share a large BM Unit's volumes with it. */
export async function runsToCompareWith(
  { prisma }: Session,
  settlementDate: IsoDate,
  digests: string[],
): Promise<[near: Candidates, lookalikes: Candidates]> {
  const date = new Date(settlementDate);
  const find = async (where: Prisma.RunWhereInput, order: 'asc' | 'desc', take: number): Promise<Candidates> => {
    const rows = await prisma.run.findMany({
      where: { state: 'published', ...where },
      select: { ...RUN_NAME, verdict: true, hold: true, holdIfSuspect: true },
      orderBy: [{ settlementDate: order }, { runNumber: 'desc' }],
      take,
    });
    return rows.map(({ verdict, hold, holdIfSuspect, ...name }) => ({
      ...withIsoDate(name),
      isReleased: verdict === 'suspect' && (hold || holdIfSuspect),
      isDoubted: verdict === 'suspect' && !hold && !holdIfSuspect,
    }));
  };
  return [
    [
      ...(await find({ settlementDate: { lte: date } }, 'desc', NEAREST_RUNS)),
      ...(await find({ settlementDate: { gt: date } }, 'asc', NEAREST_RUNS)),
    ],
    await find({ settlementDate: { not: date }, summary: { digests: { hasSome: digests } } }, 'desc', MOST_LOOKALIKES),
  ];
}

export interface RunToScreen extends RunName {
  readonly submittedAt: Date;
  /** How often its screening has been started, this time included. */
  readonly screeningStarts: number;
}

/** Counts a start of the screening. It gives undefined unless the run is waiting to be screened. */
export async function startScreening(db: Database, runNumber: number): Promise<RunToScreen | undefined> {
  const [run] = await db.transaction(({ prisma }) =>
    prisma.run.updateManyAndReturn({
      where: { runNumber, ...UNDER_WAY },
      data: { screeningStarts: { increment: 1 } },
      select: { ...RUN_NAME, submittedAt: true, screeningStarts: true },
    }),
  );
  return run && withIsoDate(run);
}

export async function uncountScreeningStart(db: Database, runNumber: number): Promise<void> {
  await db.transaction(({ prisma }) =>
    prisma.run.updateMany({
      where: { runNumber, screeningStarts: { gt: 0 } },
      data: { screeningStarts: { decrement: 1 } },
    }),
  );
}

/** It gives the run with its new verdict. */
export async function recordScreening(
  tx: Transaction,
  run: LockedRun,
  { verdict, ...rest }: Screening,
): Promise<LockedRun> {
  const { runNumber } = run;
  await tx.prisma.screening.deleteMany({ where: { runNumber } });
  await tx.prisma.screening.createMany({ data: { runNumber, ...rest } });
  await tx.prisma.run.updateMany({ where: { runNumber }, data: { verdict } });
  if (verdict === 'suspect' && run.verdict !== 'suspect') await addToCounter(tx, 'runs_suspect', 1);
  return { ...run, verdict };
}

export async function getScreening(db: Session, runNumber: number): Promise<Screening> {
  const run = await db.prisma.run.findUnique({ where: { runNumber }, select: { verdict: true, screening: true } });
  if (!run) throw await absenceOfRun(db, runNumber);
  return screening.parse({
    comparedWith: [],
    findings: [],
    findingCount: 0,
    error: null,
    ...run.screening,
    verdict: run.verdict,
  });
}
