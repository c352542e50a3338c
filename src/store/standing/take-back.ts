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
  readonly id: bigint;
  readonly before: Columns | null;
  readonly after: Columns;
  readonly isSentSince: boolean;
  readonly isUsedSince: boolean;
}

async function mergedRowsOf(tx: Transaction, runNumber: number, kind: StandingKind): Promise<MergedRow[]> {
  const [copies, id] = [raw(`run_${tableOf(kind)}`), raw(KEY_COLUMNS[kind][0])];
  // A later run has used a row if the row was effective on that run's date, and the run's own copy has its values.
  return tx.rows<MergedRow>(sql`
    SELECT merged.id, before, after,
      is_sent_since OR EXISTS (
        SELECT FROM merged_rows later WHERE (later.kind, later.row_key) = (merged.kind, merged.row_key) AND later.id > merged.id
      ) AS "isSentSince",
      EXISTS (
        SELECT FROM runs later JOIN ${copies} copy USING (run_number), jsonb_populate_record(NULL::${copies}, after) own
        WHERE later.state = 'published' AND later.submitted_at > runs.submitted_at AND copy.${id} = own.${id}
          AND to_jsonb(copy) - 'run_number' = to_jsonb(own) - 'run_number'
          AND daterange((after->>'effective_from')::date, (after->>'effective_to')::date, '[]') @> later.settlement_date
      ) AS "isUsedSince"
    FROM merged_rows merged JOIN runs USING (run_number)
    WHERE run_number = ${runNumber} AND kind = ${kind} ORDER BY row_key`);
}

/** Other runs that may yet be deleted can have merged the same rows. This leaves their records right without the run's. */
async function passOn(tx: Transaction, runNumber: number, staying: readonly MergedRow[]): Promise<void> {
  const stayingIds = staying.map(({ id }) => id);
  // Deleting an earlier run must not undo a row that stays.
  await tx.rows(sql`
    UPDATE merged_rows earlier SET is_sent_since = true FROM merged_rows own
    WHERE own.id = ANY(${stayingIds}::bigint[]) AND (earlier.kind, earlier.row_key) = (own.kind, own.row_key) AND earlier.id < own.id`);
  // For any other row, the next run to have merged it answers for this run's change too.
  await tx.rows(sql`
    UPDATE merged_rows next SET before = own.before FROM merged_rows own
    WHERE own.run_number = ${runNumber} AND NOT own.is_sent_since AND own.id <> ALL(${stayingIds}::bigint[]) AND next.id = (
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

interface Reverted {
  readonly outcome: Deletion;
  readonly changes: readonly RowChanges[];
  /** The rows whose values outlive the run, though no later upload answers for them. */
  readonly staying: readonly MergedRow[];
}

const isFree = ({ isSentSince, isUsedSince }: MergedRow): boolean => !isSentSince && !isUsedSince;

async function revert(tx: Transaction, runNumber: number): Promise<Reverted> {
  await lockStandingData(tx);
  const merged: { kind: StandingKind; rows: MergedRow[] }[] = [];
  for (const kind of STANDING_KINDS) {
    const rows = (await mergedRowsOf(tx, runNumber, kind)).filter(
      ({ before, after }) => !isDeepStrictEqual(before, after),
    );
    if (rows.length > 0) merged.push({ kind, rows });
  }
  const changes = merged.map(({ kind, rows }) => ({
    kind,
    removed: rows.filter(isFree).map(({ after }) => after),
    added: rows.filter(isFree).flatMap(({ before }) => (before ? [before] : [])),
  }));
  const conflict = await tryChanges(tx, changes);
  const tables = merged.map(({ kind, rows }) => ({
    kind,
    takenBack: conflict ? 0 : rows.filter(isFree).length,
    sentSince: rows.filter((row) => row.isSentSince).length,
    usedSince: rows.filter((row) => row.isUsedSince && !row.isSentSince).length,
  }));
  const staying = merged.flatMap(({ rows }) => rows).filter((row) => row.isUsedSince || (conflict && isFree(row)));
  return { outcome: { tables, conflict }, changes: conflict ? [] : changes.filter(isChange), staying };
}

/** The run must be locked, and be deleted in the same transaction. */
export async function takeBackStandingData(tx: Transaction, caller: Caller, runNumber: number): Promise<Deletion> {
  const { outcome, changes, staying } = await revert(tx, runNumber);
  await passOn(tx, runNumber, staying);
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
