import { takeNumbers } from '../postgres/counters.js';
import { raw, sql, type Transaction } from '../postgres/database.js';

export const FEED_CHANNEL = 'svaa_feed';

/** At the commit, each waiting poll in every process checks its key and reads the feed again. */
export async function wakeLongPolls(tx: Transaction): Promise<void> {
  await tx.rows(sql`SELECT pg_notify(${FEED_CHANNEL}, '')::text`);
}

async function addToFeed(tx: Transaction, runNumber: number, event: 'published' | 'withdrawn'): Promise<void> {
  const where =
    event === 'published' ? { runNumber, publishedPosition: null } : { runNumber, publishedPosition: { not: null } };
  const before = await takeNumbers(tx, 'feed_position', await tx.prisma.file.count({ where }));
  await tx.rows(sql`
    UPDATE files SET ${raw(`${event}_position`)} = ${before}::bigint + numbered.n, ${raw(`${event}_at`)} = now()
    FROM (
      SELECT id, row_number() OVER (ORDER BY name COLLATE "C") AS n FROM files
      WHERE run_number = ${runNumber} AND (published_position IS NULL) = ${event === 'published'}
    ) numbered
    WHERE files.id = numbered.id`);
  await wakeLongPolls(tx);
}

/** Publishes every file of a locked run that is not yet published. The database refuses one without content. */
export const publishFiles = (tx: Transaction, runNumber: number): Promise<void> =>
  addToFeed(tx, runNumber, 'published');

export const withdrawFiles = (tx: Transaction, runNumber: number): Promise<void> =>
  addToFeed(tx, runNumber, 'withdrawn');

/** Until the commit, no other run can be published, released or withdrawn. */
export async function lockPublication(tx: Transaction): Promise<void> {
  await tx.rows(sql`SELECT FROM counters WHERE name = 'feed_position' FOR NO KEY UPDATE`);
}
