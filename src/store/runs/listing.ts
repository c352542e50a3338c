import { isoDate } from '../../domain/calendar.js';
import { currentRuns, type RunName } from '../../domain/current-run.js';
import { roundVolume } from '../../domain/numbers/period-values.js';
import { formatScaled } from '../../domain/numbers/whole.js';
import { isUnderWay, type RunState } from '../../domain/run-states.js';
import { type Run, type RunPage, run as runResource } from '../../resources/runs.js';
import type { Verdict } from '../../resources/screening.js';
import { Database, type Session } from '../postgres/database.js';
import type { Prisma } from '../prisma/client.js';
import { absenceOfRun } from './absence.js';
import { UNDER_WAY } from './jobs.js';
import { provenanceOf } from './provenance.js';
import { RUN_NAME, withIsoDate } from './run-name.js';

const include = {
  jobs: { select: { reissueId: true, fileCount: true, doneAt: true, layouts: true } },
  reissues: { orderBy: { id: 'desc' }, take: 1 },
  summary: { select: { importWh: true, exportWh: true } },
  screening: { select: { findingCount: true, error: true } },
  taskFailures: { select: { cause: true }, orderBy: { notBefore: 'desc' }, take: 1 },
  archiveCopy: { select: { bytes: true } },
} as const;

type Row = Prisma.RunGetPayload<{ include: typeof include }>;

const inMwh = (wattHours: Prisma.Decimal | undefined): string | null =>
  wattHours ? formatScaled(roundVolume(BigInt(wattHours.toFixed()), 3), 3) : null;

function warningsOf({ warnings, screening }: Row): Run['warnings'] {
  const failure = screening?.error && {
    file: 'run.json',
    line: null,
    column: null,
    code: 'screening-failed',
    message: `screening failed: ${screening.error}`,
  };
  return [...runResource.shape.warnings.parse(warnings), ...(failure ? [failure] : [])];
}

function asResource(row: Row, isCurrent: boolean, move: { kind: string; error: string | null } | undefined): Run {
  const progressOf = (reissueId: number | null): Run['progress'] => {
    const jobs = row.jobs.filter((job) => job.reissueId === reissueId);
    const files = (some: typeof jobs): number => some.reduce((sum, job) => sum + job.fileCount, 0);
    return { done: files(jobs.filter((job) => job.doneAt)), total: files(jobs) };
  };
  const [reissue] = row.reissues;
  const isUnfinished = isUnderWay(row.state) || reissue?.state === 'generating';
  return {
    runNumber: row.runNumber,
    settlementDate: isoDate(row.settlementDate),
    settlementCode: row.settlementCode,
    state: row.state,
    progress: progressOf(null),
    warnings: warningsOf(row),
    error: row.error,
    retrying: (isUnfinished && row.taskFailures[0]?.cause) || null,
    volumeRows: row.volumeRows,
    submittedAt: row.submittedAt.toISOString(),
    generatedAt: row.generatedAt?.toISOString() ?? null,
    publishedAt: row.publishedAt?.toISOString() ?? null,
    withdrawnAt: row.withdrawnAt?.toISOString() ?? null,
    withdrawalReason: row.withdrawalReason,
    releaseReason: row.releaseReason,
    provenance: provenanceOf(row, row.jobs),
    verdict: row.verdict,
    findingCount: row.screening?.findingCount ?? 0,
    current: isCurrent,
    importMwh: inMwh(row.summary?.importWh),
    exportMwh: inMwh(row.summary?.exportWh),
    archivedAt: row.archivedAt?.toISOString() ?? null,
    archive: row.archiveCopy && {
      bytes: Number(row.archiveCopy.bytes),
      moving: move ? (move.kind === 'archive' ? 'archive' : 'restore') : null,
      error: move?.error ?? null,
    },
    reissue: reissue ? { state: reissue.state, progress: progressOf(reissue.id), error: reissue.error } : null,
  };
}

/** Each filter that is given narrows the runs. */
export interface DateFilter {
  readonly settlementDate?: string;
  readonly from?: string;
  readonly to?: string;
  readonly code?: string;
}

export function ofDates({ settlementDate, from, to, code }: DateFilter): Prisma.RunWhereInput {
  const [equals, gte, lte] = [settlementDate, from, to].map((date) => (date ? new Date(date) : undefined));
  return { settlementDate: { equals, gte, lte }, settlementCode: code };
}

export async function publishedRuns({ prisma }: Session, where: Prisma.RunWhereInput): Promise<RunName[]> {
  return (await prisma.run.findMany({ where: { ...where, state: 'published' }, select: RUN_NAME })).map(withIsoDate);
}

/** The numbers of these dates' current runs. */
export async function currentOn(db: Session, dates: readonly Date[]): Promise<Set<number>> {
  const runs = dates.length > 0 ? await publishedRuns(db, { settlementDate: { in: [...dates] } }) : [];
  return new Set([...currentRuns(runs).values()].map(({ runNumber }) => runNumber));
}

async function asResources(db: Session, rows: readonly Row[]): Promise<Run[]> {
  const current = await currentOn(
    db,
    rows.flatMap((row) => (row.state === 'published' ? row.settlementDate : [])),
  );
  const copied = rows.flatMap((row) => (row.archiveCopy ? row.runNumber : []));
  const moves =
    copied.length > 0
      ? await db.prisma.chore.findMany({ where: { runNumber: { in: copied }, kind: { in: ['archive', 'restore'] } } })
      : [];
  return rows.map((row) =>
    asResource(
      row,
      current.has(row.runNumber),
      moves.find((move) => move.runNumber === row.runNumber),
    ),
  );
}

/** Prisma reads a run and its parts by several statements, which must all see one instant. */
const inOneInstant = <Result>(db: Session, read: (session: Session) => Promise<Result>): Promise<Result> =>
  db instanceof Database ? db.transaction(read, 'RepeatableRead') : read(db);

export function getRun(session: Session, runNumber: number): Promise<Run> {
  return inOneInstant(session, async (db) => {
    const [run] = await asResources(db, await db.prisma.run.findMany({ where: { runNumber }, include }));
    if (!run) throw await absenceOfRun(db, runNumber);
    return run;
  });
}

export interface RunQuery extends DateFilter {
  readonly state?: RunState;
  readonly verdict?: Verdict;
  readonly archived?: boolean;
  readonly before?: number;
  readonly limit: number;
}

/** The highest run number first. */
export function listRuns(
  session: Session,
  { state, verdict, archived, before, limit, ...dates }: RunQuery,
): Promise<RunPage> {
  const archivedAt = archived === undefined ? undefined : archived ? { not: null } : null;
  return inOneInstant(session, async (db) => {
    const where = { ...ofDates(dates), state, verdict, archivedAt, runNumber: { lt: before } };
    const rows = await db.prisma.run.findMany({ where, orderBy: { runNumber: 'desc' }, take: limit + 1, include });
    const runs = await asResources(db, rows.slice(0, limit));
    return { runs, next: rows.length > limit ? (runs.at(-1)?.runNumber ?? null) : null };
  });
}

/** Whether workers have the run, or a reissue of it, still to finish. */
export async function isAtWork({ prisma }: Session, runNumber: number): Promise<boolean> {
  const OR = [UNDER_WAY, { reissues: { some: { state: 'generating' } } }] satisfies Prisma.RunWhereInput[];
  return (await prisma.run.count({ where: { runNumber, OR } })) > 0;
}

export async function isFromGenerate({ prisma }: Session, runNumber: number): Promise<boolean> {
  return (await prisma.run.count({ where: { runNumber, fromGenerate: true } })) > 0;
}
