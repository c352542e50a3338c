import type { IsoDate } from '../../domain/calendar.js';
import { type Session, sql } from '../postgres/database.js';

/** An edition under which stored files were written, with the first and last of their settlement dates. */
export interface StoredEdition {
  readonly layouts: unknown;
  readonly firstDate: IsoDate;
  readonly lastDate: IsoDate;
}

/** They come in the order of their latest use. The query is raw, since Prisma cannot group across a join. */
export function storedEditions(db: Session): Promise<StoredEdition[]> {
  return db.rows<StoredEdition>(sql`
    SELECT layouts,
      to_char(min(settlement_date), 'YYYY-MM-DD') AS "firstDate",
      to_char(max(settlement_date), 'YYYY-MM-DD') AS "lastDate"
    FROM jobs JOIN runs USING (run_number)
    WHERE layouts IS NOT NULL
    GROUP BY layouts
    ORDER BY max(done_at)`);
}
