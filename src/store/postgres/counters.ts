import { present } from '../../support/collections.js';
import { sql, type Transaction } from './database.js';

/** A counter is never behind the clock, so one restored from a backup gives nothing out a second time. */
const FLOORS = {
  feed_position: sql`(extract(epoch FROM clock_timestamp()) * 1000000)::bigint`,
  file_id: sql`(extract(epoch FROM clock_timestamp() - timestamptz '2026-01-01Z') * 200 / 60)::bigint`,
};

/**
 * Takes `count` numbers, and gives the one before them. The counter stays locked until the commit, so numbers become
 * visible in their order. A sequence's can commit out of order, and a poller would then skip a file.
 */
export async function takeNumbers(tx: Transaction, name: keyof typeof FLOORS, count: number): Promise<bigint> {
  const [row] = await tx.rows<{ value: bigint }>(
    sql`UPDATE counters SET value = greatest(value, ${FLOORS[name]}) + ${count}::integer WHERE name = ${name} RETURNING value`,
  );
  return present(row, `the counter ${name}`).value - BigInt(count);
}

/** What the metrics count. They only ever rise. */
export type Tallied = 'runs_generated' | 'generation_ms' | 'runs_failed' | 'runs_suspect';

export async function addToCounter({ prisma }: Transaction, name: Tallied, amount: number): Promise<void> {
  await prisma.counter.updateMany({ where: { name }, data: { value: { increment: amount } } });
}
