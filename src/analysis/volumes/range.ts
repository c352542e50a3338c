import { pMapIterable } from 'p-map';
import { datesFrom, type IsoDate } from '../../domain/calendar.js';
import type { Dimension } from '../../resources/analysis.js';
import type { Caller } from '../../resources/callers.js';
import type { Database } from '../../store/postgres/database.js';
import { ofDates, publishedRuns } from '../../store/runs/listing.js';
import { runsToUse } from '../../volumes/grouping.js';
import { type TableShape, wholeTable } from '../../volumes/table.js';
import { type Filters, requireKnown } from '../scope.js';
import type { DayPart, PartTask } from './day.js';

/** This many days are started before their turn, so that Postgres and a second thread are not left idle. */
const DAYS_AHEAD = 2;

export interface VolumeQuery extends Filters {
  readonly from: IsoDate;
  readonly to: IsoDate;
  readonly by: readonly Dimension[];
  readonly code?: string;
  readonly against?: string;
  readonly format: TableShape['format'];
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
      yield part.text;
      if (part.next === undefined) break;
    }
  }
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
  const runs = runsToUse(published, code);
  const againstRuns = against ? runsToUse(published, against) : undefined;
  if (published.length > 0)
    await requireKnown(
      db,
      caller,
      published.map(({ runNumber }) => runNumber),
      query,
    );
  const missingDates = datesFrom(from, to).filter((date) => !runs.has(date));
  const shared = { ...rest, hasAgainst: againstRuns !== undefined, skip: 0 };
  const tasks = [...runs].map(([date, run]) => ({ ...shared, run, against: againstRuns?.get(date) }));
  return { missingDates, text: wholeTable(shared, partsOf(tasks, ask), missingDates) };
}
