import { isoDate } from '../../domain/calendar.js';
import type { RunState } from '../../domain/run-states.js';
import { Problem } from '../../resources/problems.js';
import { type Run, type RunPage, run as runResource } from '../../resources/runs.js';
import type { Database, Session } from '../postgres/database.js';
import type { Prisma } from '../prisma/client.js';

export const noSuchRun = (runNumber: number): Problem => new Problem('not-found', `There is no run ${runNumber}.`);

const include = {
  jobs: { select: { reissueId: true, fileCount: true, doneAt: true } },
  reissues: { orderBy: { id: 'desc' }, take: 1 },
} as const;

function asResource(row: Prisma.RunGetPayload<{ include: typeof include }>): Run {
  const progressOf = (reissueId: number | null): Run['progress'] => {
    const jobs = row.jobs.filter((job) => job.reissueId === reissueId);
    const files = (some: typeof jobs): number => some.reduce((sum, job) => sum + job.fileCount, 0);
    return { done: files(jobs.filter((job) => job.doneAt)), total: files(jobs) };
  };
  const [reissue] = row.reissues;
  return {
    runNumber: row.runNumber,
    settlementDate: isoDate(row.settlementDate),
    settlementCode: row.settlementCode,
    state: row.state,
    progress: progressOf(null),
    warnings: runResource.shape.warnings.parse(row.warnings),
    error: row.error,
    volumeRows: row.volumeRows,
    submittedAt: row.submittedAt.toISOString(),
    generatedAt: row.generatedAt?.toISOString() ?? null,
    publishedAt: row.publishedAt?.toISOString() ?? null,
    withdrawnAt: row.withdrawnAt?.toISOString() ?? null,
    reissue: reissue ? { state: reissue.state, progress: progressOf(reissue.id), error: reissue.error } : null,
  };
}

export async function getRun({ prisma }: Session, runNumber: number): Promise<Run> {
  const row = await prisma.run.findUnique({ where: { runNumber }, include });
  if (!row) throw noSuchRun(runNumber);
  return asResource(row);
}

export interface RunQuery {
  readonly state?: RunState;
  readonly settlementDate?: string;
  readonly before?: number;
  readonly limit: number;
}

/** The highest run number first. */
export async function listRuns(
  { prisma }: Session,
  { state, settlementDate, before, limit }: RunQuery,
): Promise<RunPage> {
  const rows = await prisma.run.findMany({
    where: { state, settlementDate: settlementDate && new Date(settlementDate), runNumber: { lt: before } },
    orderBy: { runNumber: 'desc' },
    take: limit + 1,
    include,
  });
  const runs = rows.slice(0, limit).map(asResource);
  return { runs, next: rows.length > limit ? (runs.at(-1)?.runNumber ?? null) : null };
}

/** The number of the stored run that was made from these very bytes. */
export async function runWithFingerprint({ prisma }: Database, fingerprint: string): Promise<number | undefined> {
  return (await prisma.run.findUnique({ where: { fingerprint }, select: { runNumber: true } }))?.runNumber;
}
