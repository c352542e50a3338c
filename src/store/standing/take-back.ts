// When a held or failed run is deleted, the rows of standing data that it merged are taken back.

import { isDeepStrictEqual } from 'node:util';
import {
  type Columns,
  isChange,
  KEY_COLUMNS,
  type RowChanges,
  STANDING_KINDS,
  type StandingKind,
} from '../../domain/standing-data.js';
import type { Caller } from '../../resources/callers.js';
import type { Deletion } from '../../resources/standing-data.js';
import { codeOf, messageOf } from '../../support/errors.js';
import { raw, sql, type Transaction } from '../postgres/database.js';
import { applyChanges, auditChanges, lockStandingData, tableOf } from './changes.js';

/** Postgres's class of codes for a broken constraint. */
const INTEGRITY_VIOLATION = '23';

interface MergedRow {
  readonly before: Columns | null;
  readonly after: Columns;
  readonly fate: 'takenBack' | 'sentSince' | 'usedSince';
}

async function mergedRowsOf(tx: Transaction, runNumber: number, kind: StandingKind): Promise<MergedRow[]> {
  const [copies, id] = [raw(`run_${tableOf(kind)}`), raw(KEY_COLUMNS[kind][0])];
  // A later run has used a row if the row was effective on that run's date, and the run's own copy has its values.
  const rows = await tx.rows<MergedRow>(sql`
    SELECT before, after, CASE
      WHEN is_sent_since OR EXISTS (
        SELECT FROM merged_rows later WHERE (later.kind, later.row_key) = (merged.kind, merged.row_key) AND later.id > merged.id
      ) THEN 'sentSince'
      WHEN EXISTS (
        SELECT FROM runs later JOIN ${copies} copy USING (run_number), jsonb_populate_record(NULL::${copies}, after) own
        WHERE later.state = 'published' AND later.submitted_at > runs.submitted_at AND copy.${id} = own.${id}
          AND to_jsonb(copy) - 'run_number' = to_jsonb(own) - 'run_number'
          AND daterange((after->>'effective_from')::date, (after->>'effective_to')::date, '[]') @> later.settlement_date
      ) THEN 'usedSince'
      ELSE 'takenBack' END AS fate
    FROM merged_rows merged JOIN runs USING (run_number)
    WHERE run_number = ${runNumber} AND kind = ${kind} ORDER BY row_key`);
  return rows.filter(({ before, after }) => !isDeepStrictEqual(before, after));
}

/** The next run to have merged a row now answers for this run's change too, so deleting that one goes back before both. */
async function handOver(tx: Transaction, runNumber: number): Promise<void> {
  await tx.rows(sql`
    UPDATE merged_rows next SET before = own.before FROM merged_rows own
    WHERE own.run_number = ${runNumber} AND NOT own.is_sent_since AND next.id = (
      SELECT min(id) FROM merged_rows later WHERE (later.kind, later.row_key) = (own.kind, own.row_key) AND later.id > own.id)`);
}

/** The tables' own constraints say whether what is left is consistent. It gives their complaint, if they have one. */
async function tryChanges(tx: Transaction, changes: readonly RowChanges[]): Promise<string | null> {
  await tx.client.query('SAVEPOINT take_back');
  try {
    await applyChanges(tx, changes);
    await tx.client.query('SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED');
    return null;
  } catch (error) {
    if (!codeOf(error)?.startsWith(INTEGRITY_VIOLATION)) throw error;
    await tx.client.query('ROLLBACK TO take_back');
    const detail = error instanceof Error && 'detail' in error && error.detail;
    return `what is left would be inconsistent: ${detail || messageOf(error)}`;
  }
}

async function revert(tx: Transaction, runNumber: number): Promise<{ outcome: Deletion; changes: RowChanges[] }> {
  await lockStandingData(tx);
  const merged: { kind: StandingKind; rows: MergedRow[] }[] = [];
  for (const kind of STANDING_KINDS) merged.push({ kind, rows: await mergedRowsOf(tx, runNumber, kind) });
  const withFate = (rows: MergedRow[], wanted: MergedRow['fate']): MergedRow[] =>
    rows.filter(({ fate }) => fate === wanted);
  const changes = merged.map(({ kind, rows }) => ({
    kind,
    removed: withFate(rows, 'takenBack').map(({ after }) => after),
    added: withFate(rows, 'takenBack').flatMap(({ before }) => (before ? [before] : [])),
  }));
  const conflict = await tryChanges(tx, changes);
  const tables = merged
    .filter(({ rows }) => rows.length > 0)
    .map(({ kind, rows }) => ({
      kind,
      takenBack: conflict ? 0 : withFate(rows, 'takenBack').length,
      sentSince: withFate(rows, 'sentSince').length,
      usedSince: withFate(rows, 'usedSince').length,
    }));
  return { outcome: { tables, conflict }, changes: conflict ? [] : changes.filter(isChange) };
}

/** The run must be locked, and be deleted in the same transaction. */
export async function takeBackStandingData(tx: Transaction, caller: Caller, runNumber: number): Promise<Deletion> {
  const { outcome, changes } = await revert(tx, runNumber);
  await handOver(tx, runNumber);
  await auditChanges(tx, caller, 'standing-data.taken-back', changes, runNumber);
  return outcome;
}

/** What `takeBackStandingData` would do now. It is found by doing it, and rolling that back. */
export async function previewTakeBack(tx: Transaction, runNumber: number): Promise<Deletion> {
  await tx.client.query('SAVEPOINT preview');
  const { outcome } = await revert(tx, runNumber);
  await tx.client.query('ROLLBACK TO preview');
  return outcome;
}
