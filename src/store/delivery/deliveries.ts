import { type Recipient, recipientLabel } from '../../domain/addressee.js';
import { LAST_RUN_NUMBER } from '../../domain/run.js';
import type { Caller } from '../../resources/callers.js';
import type { DeliveryPage, Unacknowledged } from '../../resources/files.js';
import { readKeys } from '../access/api-keys.js';
import { visibleFiles } from '../access/visibility.js';
import { type Database, join, type Session, type Sql, sql } from '../postgres/database.js';
import { currentOn, type DateFilter, type RunQuery } from '../runs/listing.js';
import { companyNames } from '../standing/standing-data.js';
import { utc } from './file-fields.js';

const AWAITING_ACKNOWLEDGEMENT = sql`
  files.published_position IS NOT NULL AND files.acknowledged_at IS NULL AND files.withdrawn_at IS NULL`;

/** A condition on `runs`. */
export function inDates({ settlementDate, from, to, code }: DateFilter): Sql | undefined {
  const conditions = [
    settlementDate && sql`settlement_date = ${settlementDate}::date`,
    from && sql`settlement_date >= ${from}::date`,
    to && sql`settlement_date <= ${to}::date`,
    code && sql`settlement_code = ${code}`,
  ].flatMap((condition) => condition || []);
  return conditions.length > 0 ? join(conditions, ' AND ') : undefined;
}

/** The published runs in which the caller has files, the highest number first. */
export async function listDeliveries(
  db: Session,
  caller: Caller,
  { before, limit, ...dates }: RunQuery,
): Promise<DeliveryPage> {
  const rows = await db.rows<Omit<DeliveryPage['deliveries'][number], 'current'>>(sql`
    SELECT run_number AS "runNumber", settlement_date::text AS "settlementDate", settlement_code AS "settlementCode",
      ${utc('published_at')} AS "publishedAt", ${utc('withdrawn_at')} AS "withdrawnAt",
      withdrawal_reason AS "withdrawalReason", own.files, own.unacknowledged
    FROM runs, LATERAL (
      SELECT count(*)::integer AS files, count(*) FILTER (WHERE ${AWAITING_ACKNOWLEDGEMENT})::integer AS unacknowledged
      FROM files WHERE files.run_number = runs.run_number AND ${visibleFiles(caller)}
    ) own
    WHERE published_at IS NOT NULL AND own.files > 0 AND run_number < ${before ?? LAST_RUN_NUMBER + 1} AND ${inDates(dates) ?? sql`true`}
    ORDER BY run_number DESC LIMIT ${limit + 1}`);
  const current = await currentOn(
    db,
    rows.map((row) => new Date(row.settlementDate)),
  );
  const deliveries = rows.slice(0, limit).map((row) => ({ ...row, current: current.has(row.runNumber) }));
  return { deliveries, next: rows.length > limit ? (rows[limit - 1]?.runNumber ?? null) : null };
}

export interface Behind extends Recipient {
  /** When its oldest unacknowledged file was published. */
  readonly oldest: Date;
  /** A recipient with no working key cannot collect; one that has a key has stopped. */
  readonly hasKey: boolean;
}

/** It steps through the index from one recipient to the next, since those without a key gather files for years. */
export function recipientsBehind(db: Session): Promise<Behind[]> {
  const first = (after: Sql): Sql => sql`
    SELECT recipient_role, recipient_id, published_at FROM files WHERE ${AWAITING_ACKNOWLEDGEMENT} AND ${after}
    ORDER BY recipient_role, recipient_id, published_position LIMIT 1`;
  return db.rows<Behind>(sql`
    WITH RECURSIVE behind (role, id, oldest) AS (
      (${first(sql`true`)})
      UNION ALL
      SELECT next.* FROM behind, LATERAL (${first(sql`(recipient_role, recipient_id) > (behind.role, behind.id)`)}) next
    )
    SELECT role, id, oldest, role || ':' || id IN (
      SELECT unnest(recipients) FROM api_keys
      WHERE revoked_at IS NULL AND least(expires_at, overlap_ends_at, 'infinity') > now()) AS "hasKey"
    FROM behind`);
}

/** Who has yet to acknowledge something, the longest overdue first. */
export async function listUnacknowledged(db: Database, runNumber: number | undefined): Promise<Unacknowledged> {
  const rows = await db.rows<Omit<Unacknowledged['recipients'][number], 'name' | 'hasKey' | 'lastUsedAt'>>(sql`
    SELECT json_build_object('role', recipient_role, 'id', recipient_id) AS recipient, count(*)::integer AS files,
      count(DISTINCT run_number)::integer AS runs, ${utc('min(published_at)')} AS "oldestPublishedAt"
    FROM files
    WHERE ${AWAITING_ACKNOWLEDGEMENT} AND ${runNumber ? sql`run_number = ${runNumber}` : sql`true`}
    GROUP BY recipient_role, recipient_id ORDER BY min(published_at), recipient_id, recipient_role`);
  const names = await companyNames(db);
  const working = (await readKeys(db, names)).filter(({ status }) => status === 'working');
  const recipients = rows.map((row) => {
    const label = recipientLabel(row.recipient);
    const keys = working.filter((key) => key.recipients.some((own) => recipientLabel(own) === label));
    const uses = keys.flatMap((key) => key.lastUsedAt ?? []).sort();
    return { ...row, name: names.get(label) ?? null, hasKey: keys.length > 0, lastUsedAt: uses.at(-1) ?? null };
  });
  return { recipients };
}
