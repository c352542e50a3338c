import type { RunState } from '../domain/run-states.js';
import type { Storage } from '../resources/runs.js';
import type { Verdict } from '../resources/screening.js';
import { countExpiringKeys } from './access/api-keys.js';
import { type Behind, recipientsBehind } from './delivery/deliveries.js';
import { type Database, sql } from './postgres/database.js';
import { whyArchiveIsAway } from './runs/archive-status.js';
import { countGaps } from './runs/calendar.js';
import { pendingJobIds, UNDER_WAY } from './runs/jobs.js';

export interface Statistics {
  readonly pendingJobs: number;
  /** Since the oldest run that is still under way was submitted. */
  readonly oldestPendingSeconds: number;
  readonly runs: readonly { readonly state: RunState; readonly verdict: Verdict; readonly count: number }[];
  readonly totals: ReadonlyMap<string, number>;
  readonly lastGenerationSeconds: number;
  readonly gaps: readonly { readonly code: string; readonly gaps: number }[];
  readonly behind: readonly Behind[];
  readonly storage: Storage;
  readonly expiringKeys: number;
}

export const secondsSince = (instant: Date | null | undefined): number =>
  instant ? Math.max(0, Date.now() - instant.getTime()) / 1000 : 0;

export async function readStorage(db: Database): Promise<Storage> {
  const { prisma } = db;
  const [runs, copies, chores, purgedRuns, [size], lostRuns, whyAway] = await Promise.all([
    prisma.run.aggregate({ _count: { _all: true, archivedAt: true } }),
    prisma.archiveCopy.aggregate({ where: { isLost: false }, _sum: { bytes: true } }),
    prisma.chore.aggregate({
      where: { OR: [{ kind: { in: ['archive', 'restore'] } }, { kind: 'erase', error: { not: null } }] },
      _count: { _all: true, error: true },
    }),
    prisma.purgedRun.count(),
    db.rows<{ bytes: bigint }>(sql`SELECT pg_database_size(current_database()) AS bytes`),
    prisma.archiveCopy.count({ where: { isLost: true, run: { archivedAt: { not: null } } } }),
    whyArchiveIsAway(db),
  ]);
  const { _all: all, archivedAt: archived } = runs._count;
  return {
    database: { runs: all - archived, bytes: Number(size?.bytes) },
    archive: {
      isConfigured: db.address.archive !== undefined,
      isAway: whyAway !== null,
      error: whyAway,
      runs: archived,
      lostRuns,
      bytes: Number(copies._sum.bytes),
      moving: chores._count._all,
      failing: chores._count.error,
    },
    purgedRuns,
  };
}

/** The statistics come from Postgres, so that they cover the work of every process. */
export async function readStatistics(db: Database): Promise<Statistics> {
  const { prisma } = db;
  const [runs, counters, last, pending, jobIds, gaps, behind] = await Promise.all([
    prisma.run.groupBy({ by: ['state', 'verdict'], _count: true }),
    prisma.counter.findMany(),
    prisma.run.findFirst({
      where: { generatedAt: { not: null } },
      orderBy: { generatedAt: 'desc' },
      select: { submittedAt: true, generatedAt: true },
    }),
    prisma.run.aggregate({ where: UNDER_WAY, _min: { submittedAt: true } }),
    pendingJobIds(db),
    countGaps(db),
    recipientsBehind(db),
  ]);
  return {
    pendingJobs: jobIds.length,
    oldestPendingSeconds: secondsSince(pending._min.submittedAt),
    runs: runs.map(({ state, verdict, _count }) => ({ state, verdict, count: _count })),
    totals: new Map(counters.map(({ name, value }) => [name, Number(value)])),
    lastGenerationSeconds: last ? (Number(last.generatedAt) - Number(last.submittedAt)) / 1000 : 0,
    gaps,
    behind,
    storage: await readStorage(db),
    expiringKeys: await countExpiringKeys(db),
  };
}
