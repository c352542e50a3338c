import { datesFrom, daysAfter, type IsoDate, isoDate } from '../../domain/calendar.js';
import { currentRuns, stageOf } from '../../domain/current-run.js';
import type { Calendar } from '../../resources/runs.js';
import { groupBy, sortedBy } from '../../support/collections.js';
import { raw, type Session, type Sql, sql } from '../postgres/database.js';
import { type DateFilter, ofDates } from './listing.js';
import { RUN_NAME, withIsoDate } from './run-name.js';

const DAYS_BY_DEFAULT = 35;

interface CodeSpan {
  readonly code: string;
  readonly first: IsoDate;
  readonly last: IsoDate;
}

/** The first and last date of each code's published runs. The index is stepped through, where Prisma would read every run. */
function spansOfCodes(db: Session): Promise<CodeSpan[]> {
  const edge = (pick: 'min' | 'max'): Sql =>
    sql`(SELECT to_char(${raw(pick)}(settlement_date), 'YYYY-MM-DD') FROM runs WHERE state = 'published' AND settlement_code = code)`;
  return db.rows<CodeSpan>(sql`
    WITH RECURSIVE codes (code) AS (
      SELECT min(settlement_code) FROM runs WHERE state = 'published'
      UNION ALL
      SELECT (SELECT min(settlement_code) FROM runs WHERE state = 'published' AND settlement_code > code) FROM codes WHERE code IS NOT NULL
    )
    SELECT code, ${edge('min')} AS first, ${edge('max')} AS last FROM codes WHERE code IS NOT NULL`);
}

function listGaps(db: Session): Promise<Calendar['gaps']> {
  return db.rows(sql`
    SELECT code, to_char(day + 1, 'YYYY-MM-DD') AS "from", to_char(next - 1, 'YYYY-MM-DD') AS "to"
    FROM (
      SELECT settlement_code AS code, settlement_date AS day,
        lead(settlement_date) OVER (PARTITION BY settlement_code ORDER BY settlement_date) AS next
      FROM runs WHERE state = 'published'
    ) days
    WHERE next > day + 1 ORDER BY day DESC, code`);
}

/** Without a range, it gives the five weeks up to the latest settlement date that has a run. */
export async function readCalendar(db: Session, range: Pick<DateFilter, 'from' | 'to'>): Promise<Calendar> {
  const latest =
    range.to || range.from
      ? undefined
      : (await db.prisma.run.aggregate({ _max: { settlementDate: true } }))._max.settlementDate;
  const to = range.to ?? (range.from ? daysAfter(range.from, DAYS_BY_DEFAULT - 1) : isoDate(latest ?? new Date()));
  const from = range.from ?? daysAfter(to, 1 - DAYS_BY_DEFAULT);
  const spans = sortedBy(await spansOfCodes(db), ({ code }) => stageOf(code));
  const rows = await db.prisma.run.findMany({
    where: ofDates({ from, to }),
    select: { ...RUN_NAME, state: true, verdict: true },
    orderBy: { runNumber: 'asc' },
  });
  const byDate = groupBy(rows.map(withIsoDate), (run) => run.settlementDate);
  const days = datesFrom(from, to).map((settlementDate) => {
    const runs = byDate.get(settlementDate) ?? [];
    const published = runs.filter(({ state }) => state === 'published');
    const current = currentRuns(published).get(settlementDate);
    const missing = spans.filter(
      ({ code, first, last }) =>
        first < settlementDate && settlementDate < last && !published.some((run) => run.settlementCode === code),
    );
    return {
      settlementDate,
      runs: runs.map((run) => ({ ...run, current: run === current })),
      missingCodes: missing.map(({ code }) => code),
    };
  });
  return { days, gaps: await listGaps(db) };
}

/** Counts, for each settlement code, the dates on which it is missing. */
export function countGaps(db: Session): Promise<{ code: string; gaps: number }[]> {
  return db.rows(sql`
    SELECT code, (max(day) - min(day) + 1 - count(*))::integer AS gaps
    FROM (SELECT DISTINCT settlement_code AS code, settlement_date AS day FROM runs WHERE state = 'published') days GROUP BY code`);
}
