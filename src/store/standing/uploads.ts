// Each upload is stored against the revision that it was checked against. If another change has come between, nothing is
// stored, and these give false.

import { isChange, keyOfColumns, type TableChange } from '../../domain/standing-data.js';
import type { Caller } from '../../resources/callers.js';
import { insertRows, type Transaction } from '../postgres/database.js';
import { applyChanges, auditChanges, lockStandingData } from './changes.js';

/** The merged rows that a deletion may yet take back. */
const MAY_BE_TAKEN_BACK = { run: { publishedAt: null }, isSentSince: false };

export async function storeUpload(
  tx: Transaction,
  caller: Caller,
  mode: 'replace' | 'merge',
  revision: bigint,
  tables: readonly TableChange[],
): Promise<boolean> {
  if ((await lockStandingData(tx)) !== revision) return false;
  await applyChanges(tx, tables);
  for (const { kind, sent } of tables) {
    // A table that is replaced is the operator's word on every row, those that it leaves out too.
    const rowKey = mode === 'merge' ? { in: sent.map((row) => keyOfColumns(kind, row)) } : undefined;
    await tx.prisma.mergedRow.updateMany({
      where: { kind, rowKey, ...MAY_BE_TAKEN_BACK },
      data: { isSentSince: true },
    });
  }
  await auditChanges(tx, caller, mode === 'merge' ? 'standing-data.merged' : 'standing-data.replaced', tables);
  return true;
}

/**
 * Besides the rows that it changes, a run records those that it repeats from another run that may yet be deleted. If both
 * runs are then deleted, in either order, the row is taken back.
 */
async function recordMergedRows(
  tx: Transaction,
  runNumber: number,
  { kind, sent, added, removed }: TableChange,
): Promise<void> {
  const byKey = (rows: TableChange['sent']) => new Map(rows.map((row) => [keyOfColumns(kind, row), row]));
  const [changed, replaced] = [byKey(added), byKey(removed)];
  const open = await tx.prisma.mergedRow.findMany({ where: { kind, ...MAY_BE_TAKEN_BACK }, select: { rowKey: true } });
  const repeated = new Set(open.map(({ rowKey }) => rowKey));
  const rows = [...byKey(sent)]
    .filter(([key]) => changed.has(key) || repeated.has(key))
    .map(([key, after]) => {
      const before = changed.has(key) ? (replaced.get(key) ?? null) : after;
      return { run_number: runNumber, kind, row_key: key, before, after };
    });
  await insertRows(tx, 'merged_rows', rows);
}

export async function mergeForRun(
  tx: Transaction,
  caller: Caller,
  runNumber: number,
  revision: bigint,
  tables: readonly TableChange[],
): Promise<boolean> {
  if (tables.length === 0) return true;
  if ((await lockStandingData(tx)) !== revision) return false;
  await applyChanges(tx, tables);
  for (const table of tables) await recordMergedRows(tx, runNumber, table);
  await auditChanges(tx, caller, 'standing-data.merged', tables.filter(isChange), runNumber);
  return true;
}
