import { pMapIterable } from 'p-map';
import type { IsoDate } from '../../domain/calendar.js';
import { datesFrom } from '../../domain/calendar.js';
import { currentRuns } from '../../domain/current-run.js';
import type { Dimension } from '../../resources/analysis.js';
import type { Caller } from '../../resources/callers.js';
import type { Database } from '../../store/postgres/database.js';
import { ofDates, publishedRuns } from '../../store/runs/listing.js';
import { csvLine, snakeCase } from '../../support/csv-text.js';
import type { Filters } from '../scope.js';
import { requireKnown } from '../scope.js';
import type { DayPart, PartTask } from './day.js';
import type { VolumeFormat } from './row-text.js';
import { volumeColumns } from './row-text.js';

/** Days that are started before their turn, so that Postgres and a second thread are not left idle. */
const DAYS_AHEAD = 2;

export interface VolumeQuery extends Filters {
  readonly from: IsoDate;
  readonly to: IsoDate;
  readonly by: readonly Dimension[];
  readonly code?: string;
  readonly against?: string;
  readonly format: VolumeFormat;
}

export interface VolumeReply {
  readonly missingDates: IsoDate[];
  readonly text: AsyncGenerator<Uint8Array>;
}

async function* partsOf(
  tasks: readonly PartTask[],
  ask: (task: PartTask) => Promise<DayPart>,
): AsyncGenerator<Uint8Array> {
  const started = pMapIterable(tasks, async (task) => ({ task, first: await ask(task) }), { concurrency: DAYS_AHEAD });
  for await (const { task, first } of started) {
    for (let part = first; ; part = await ask({ ...task, skip: part.next })) {
      if (part.text.length > 0) yield part.text;
      if (part.next === undefined) break;
    }
  }
}

/** Nothing is given until the first rows are in hand, so that a failure at the start has its status. */
async function* framed(
  rows: AsyncIterable<Uint8Array>,
  start: string,
  end: string,
  skipped: number,
): AsyncGenerator<Uint8Array> {
  let isFirst = true;
  for await (const text of rows) {
    yield isFirst ? Buffer.concat([Buffer.from(start), text.subarray(skipped)]) : text;
    isFirst = false;
  }
  yield Buffer.from(isFirst ? start + end : end);
}

/** Volumes over a range of dates, from each date's current run. They are worked out as the caller reads them. */
export async function volumesOver(
  db: Database,
  caller: Caller,
  query: VolumeQuery,
  ask: (task: PartTask) => Promise<DayPart>,
): Promise<VolumeReply> {
  const { from, to, code, against, ...rest } = query;
  const published = await publishedRuns(db, ofDates({ from, to }));
  const ofCode = (wanted: string | undefined) =>
    currentRuns(published.filter((run) => run.settlementCode === (wanted ?? run.settlementCode)));
  const [runs, earlier] = [ofCode(code), against ? ofCode(against) : undefined];
  if (published.length > 0)
    await requireKnown(
      db,
      caller,
      published.map(({ runNumber }) => runNumber),
      query,
    );
  const missingDates = datesFrom(from, to).filter((date) => !runs.has(date));
  const tasks = [...runs].map(([date, run]) => ({
    ...rest,
    run,
    against: earlier?.get(date),
    hasAgainst: earlier !== undefined,
    skip: 0,
  }));
  const rows = partsOf(tasks, ask);
  const headings = csvLine(volumeColumns(query.by, earlier !== undefined).map(([name]) => snakeCase(name)));
  const text =
    query.format === 'csv'
      ? framed(rows, headings, '', 0)
      : framed(rows, '{"rows":[', `\n],"missingDates":${JSON.stringify(missingDates)}}\n`, 1);
  return { missingDates, text };
}
