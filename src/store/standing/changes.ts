import { type Columns, isChange, KEY_COLUMNS, type RowChanges, type StandingKind } from '../../domain/standing-data.js';
import type { AuditAction } from '../../resources/audit.js';
import { MOST_ROWS_IN_DETAILS } from '../../resources/audit-details.js';
import type { Caller } from '../../resources/callers.js';
import { audit } from '../access/audit.js';
import { insertRows, raw, rowsOf, sql, type Transaction } from '../postgres/database.js';

export const tableOf = (kind: StandingKind): string => kind.replace('-', '_');

/** Until the commit, nothing else can change the standing data. It gives the data's revision. */
export async function lockStandingData(tx: Transaction): Promise<bigint | undefined> {
  const [row] = await tx.rows<{ value: bigint }>(
    sql`SELECT value FROM counters WHERE name = 'standing_revision' FOR NO KEY UPDATE`,
  );
  return row?.value;
}

/** The standing data must be locked. */
export async function applyChanges(tx: Transaction, changes: readonly RowChanges[]): Promise<void> {
  if (!changes.some(isChange)) return;
  // The revision follows the clock, so that a restored database never gives one revision to two different states.
  await tx.rows(
    sql`UPDATE counters SET value = greatest(value + 1, ${Date.now() * 1000}::bigint) WHERE name = 'standing_revision'`,
  );
  for (const { kind, removed, added } of changes) {
    const [table, key] = [tableOf(kind), raw(KEY_COLUMNS[kind].join(', '))];
    if (removed.length > 0)
      await tx.rows(sql`DELETE FROM ${raw(table)} WHERE (${key}) IN (SELECT ${key} FROM ${rowsOf(table, removed)})`);
    await insertRows(tx, table, added);
  }
}

const someOf = (rows: readonly Columns[]) => ({ count: rows.length, rows: rows.slice(0, MOST_ROWS_IN_DETAILS) });

export async function auditChanges(
  tx: Transaction,
  caller: Caller,
  action: AuditAction,
  changes: readonly RowChanges[],
  runNumber?: number,
): Promise<void> {
  for (const change of changes) {
    const { kind, added, removed } = change;
    await audit(tx, caller, {
      action,
      subject: `${kind}: ${added.length} added, ${removed.length} removed`,
      runNumber,
      details: { kind, before: someOf(removed), after: someOf(added) },
      changedNothing: !isChange(change),
    });
  }
}
