import type { Recipient } from '../../domain/addressee.js';
import type { Caller } from '../../resources/callers.js';
import { LARGEST_LIMIT, USUAL_LIMIT } from '../../resources/limits.js';
import { Problem } from '../../resources/problems.js';
import { present } from '../../support/collections.js';
import { addressedTo, visibleFiles, visibleFilesInParts } from '../access/visibility.js';
import { type Database, join, raw, type Sql, sql } from '../postgres/database.js';
import type { DateFilter } from '../runs/listing.js';
import { inDates } from './deliveries.js';
import { FILE_JSON, OF_ITS_RUN } from './file-fields.js';

/** Positions follow the clock in microseconds, so one that is a day ahead of it was never given out. */
const DAY_IN_MICROSECONDS = 86_400_000_000n;

/** These page lengths are worth a prepared statement: the default, and the one that `pull` asks for. */
const HOT_LIMITS = [USUAL_LIMIT, LARGEST_LIMIT];

export interface FeedQuery extends DateFilter {
  readonly after?: bigint;
  readonly limit: number;
  readonly flow?: string;
  readonly run?: number;
  readonly recipient?: Recipient;
  readonly acknowledged?: boolean;
  readonly withdrawn?: boolean;
}

export interface FeedPage {
  /** An array of `FlowFile`; undefined if there are none. */
  readonly filesJson: string | undefined;
  readonly next: bigint;
}

const isSet = (column: string, wanted: boolean): Sql => raw(`files.${column} IS ${wanted ? 'NOT NULL' : 'NULL'}`);

function conditionsOf({ flow, run, recipient, withdrawn, ...query }: FeedQuery): Sql[] {
  const dates = inDates(query);
  const conditions = [
    flow && sql`files.flow = ${flow}`,
    run && sql`files.run_number = ${run}`,
    dates && sql`files.run_number = ANY(ARRAY(SELECT run_number FROM runs WHERE ${dates}))`,
    recipient && addressedTo(recipient),
    withdrawn !== undefined && isSet('withdrawn_at', withdrawn),
  ];
  return conditions.flatMap((condition) => condition || []);
}

/** A file is in the feed once for its publication, and once more if it is withdrawn. */
export async function readFeed(db: Database, caller: Caller, query: FeedQuery): Promise<FeedPage> {
  const { after = 0n, limit } = query;
  // The head is read first. Every position up to it is committed, so a page that is not full has seen them all.
  const [counter] = await db.rows<{ value: bigint }>(sql`SELECT value FROM counters WHERE name = 'feed_position'`, {
    isHot: true,
  });
  const head = present(counter, 'the head of the feed').value;
  if (after > head && after > BigInt(Date.now()) * 1000n + DAY_IN_MICROSECONDS) {
    throw new Problem(
      'bad-request',
      'after: this cursor was not given out here; pass the last `next`, or none to start again.',
    );
  }
  if (after >= head) return { filesJson: undefined, next: after };
  const conditions = conditionsOf(query);
  const isHot = caller.recipients.length === 1 && conditions.length === 0 && HOT_LIMITS.includes(limit);
  // Postgres would plan the query anew each time if the limit were a parameter.
  const most = isHot ? raw(String(limit)) : sql`${limit}`;
  const events = (position: Sql, wanted: readonly Sql[]): Sql => sql`(
    SELECT files.*, ${position} AS position FROM files
    WHERE ${position} > ${after} AND ${position} <= ${head} AND ${join([...wanted, ...conditions], ' AND ')}
    ORDER BY ${position} LIMIT ${most})`;
  // This filter leaves withdrawals alone: whoever has acknowledged a file most needs to hear that it is withdrawn.
  const acknowledged = query.acknowledged === undefined ? [] : [isSet('acknowledged_at', query.acknowledged)];
  const publications = visibleFilesInParts(caller).map((part) =>
    events(raw('published_position'), [part, ...acknowledged]),
  );
  const withdrawals = events(raw('withdrawn_position'), [visibleFiles(caller)]);
  // Postgres writes the JSON, which costs far less than rows that are parsed here only to be written out again.
  // OFFSET 0 keeps it to the page's runs. With hundreds stored, the planner would read them all.
  const [page] = await db.rows<{ json: string | null; count: number; last: bigint | null }>(
    sql`
    SELECT '[' || string_agg(${FILE_JSON}, ',' ORDER BY position) || ']' AS json, count(*)::integer, max(position) AS last
    FROM (
      ${join([...publications, withdrawals], ' UNION ALL ')} ORDER BY position LIMIT ${most}
    ) files, LATERAL (SELECT ${OF_ITS_RUN} FROM runs WHERE run_number = files.run_number OFFSET 0) runs`,
    { isHot },
  );
  return { filesJson: page?.json ?? undefined, next: (page?.count === limit && page.last) || head };
}
