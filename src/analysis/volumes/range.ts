import type { IsoDate } from '../../domain/calendar.js';
import { datesFrom } from '../../domain/calendar.js';
import { currentRuns } from '../../domain/current-run.js';
import type { Dimension } from '../../resources/analysis.js';
import type { Caller } from '../../resources/callers.js';
import type { Database } from '../../store/postgres/database.js';
import { ofDates, publishedRuns } from '../../store/runs/listing.js';
import { getOrAdd } from '../../support/collections.js';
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
  const start = (task: PartTask): Promise<DayPart> => {
    const part = ask(task);
    // Its failure is heard when its turn comes, if that ever does.
    part.catch(() => {});
    return part;
  };
  const firstParts = new Map<PartTask, Promise<DayPart>>();
  for (const [index, task] of tasks.entries()) {
    for (const coming of tasks.slice(index, index + DAYS_AHEAD)) getOrAdd(firstParts, coming, () => start(coming));
    for (let pending = firstParts.get(task); pending; ) {
      firstParts.delete(task);
      const { text, next } = await pending;
      pending = next === undefined ? undefined : start({ ...task, skip: next });
      if (text.length > 0) yield text;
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
