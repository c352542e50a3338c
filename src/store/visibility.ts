import type { Caller } from '../domain/callers.js';
import { type Sql, sql } from './database.js';

/** The one place that says which rows of `files` a caller may see. Every query made for a caller includes it. */
export function visibleFiles({ kind, recipient }: Caller): Sql {
  if (kind === 'admin') {
    return sql`(files.published_position IS NOT NULL
      OR files.run_number IN (SELECT run_number FROM runs WHERE state = 'held'))`;
  }
  if (!recipient) return sql`false`;
  return sql`(files.published_position IS NOT NULL
    AND files.recipient_role = ${recipient.role}::recipient_role AND files.recipient_id = ${recipient.id})`;
}
