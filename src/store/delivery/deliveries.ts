import { LAST_RUN_NUMBER } from '../../domain/run.js';
import type { Caller } from '../../resources/callers.js';
import type { DeliveryPage, Unacknowledged } from '../../resources/files.js';
import { visibleFiles } from '../access/visibility.js';
import type { Session } from '../postgres/database.js';
import { sql } from '../postgres/database.js';
import type { RunQuery } from '../runs/listing.js';
import { utc } from './files.js';

export const AWAITING_ACKNOWLEDGEMENT = sql`
  files.published_position IS NOT NULL AND files.acknowledged_at IS NULL AND files.withdrawn_at IS NULL`;

/** The published runs in which the caller has files, the highest number first. */
export async function listDeliveries(
  db: Session,
  caller: Caller,
  { settlementDate, before, limit }: RunQuery,
): Promise<DeliveryPage> {
  const rows = await db.rows<DeliveryPage['deliveries'][number]>(sql`
    SELECT run_number AS "runNumber", settlement_date::text AS "settlementDate", settlement_code AS "settlementCode",
      ${utc('published_at')} AS "publishedAt", ${utc('withdrawn_at')} AS "withdrawnAt", own.files, own.unacknowledged
    FROM runs, LATERAL (
      SELECT count(*)::integer AS files, count(*) FILTER (WHERE ${AWAITING_ACKNOWLEDGEMENT})::integer AS unacknowledged
      FROM files WHERE files.run_number = runs.run_number AND ${visibleFiles(caller)}
    ) own
    WHERE published_at IS NOT NULL AND own.files > 0 AND run_number < ${before ?? LAST_RUN_NUMBER + 1}
      AND coalesce(settlement_date = ${settlementDate ?? null}::date, true)
    ORDER BY run_number DESC LIMIT ${limit + 1}`);
  return { deliveries: rows.slice(0, limit), next: rows.length > limit ? (rows[limit - 1]?.runNumber ?? null) : null };
}

/** Who has yet to acknowledge something, the longest overdue first. */
export async function listUnacknowledged(
  db: Session,
  caller: Caller,
  runNumber: number | undefined,
): Promise<Unacknowledged> {
  const recipients = await db.rows<Unacknowledged['recipients'][number]>(sql`
    SELECT json_build_object('role', recipient_role, 'id', recipient_id) AS recipient, count(*)::integer AS files,
      count(DISTINCT run_number)::integer AS runs, ${utc('min(published_at)')} AS "oldestPublishedAt"
    FROM files
    WHERE ${visibleFiles(caller)} AND ${AWAITING_ACKNOWLEDGEMENT} AND ${runNumber ? sql`run_number = ${runNumber}` : sql`true`}
    GROUP BY recipient_role, recipient_id ORDER BY min(published_at), recipient_id, recipient_role`);
  return { recipients };
}
