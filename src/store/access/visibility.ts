import type { RunOutline } from '../../domain/run.js';
import type { RunState } from '../../domain/run-states.js';
import type { Caller } from '../../resources/callers.js';
import { Problem } from '../../resources/problems.js';
import { type Session, type Sql, sql } from '../postgres/database.js';
import { absenceOfRun, noSuchRun } from '../runs/absence.js';
import { loadOutline } from '../runs/outline.js';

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

/** The suppliers whose figures a caller may see; undefined for all. A distributor's id may be a supplier's too. */
export function visibleSuppliers({ kind, recipient }: Caller): string[] | undefined {
  if (kind === 'admin') return undefined;
  return recipient?.role === 'X' ? [recipient.id] : [];
}

/** To a recipient, a run that was never published does not exist. */
export async function requireKnownRun(db: Session, caller: Caller, runNumber: number): Promise<RunState> {
  const run = await db.prisma.run.findUnique({ where: { runNumber }, select: { state: true, publishedAt: true } });
  if (!run) throw await absenceOfRun(db, runNumber);
  if (caller.kind !== 'admin' && !run.publishedAt) throw noSuchRun(runNumber);
  return run.state;
}

/** A recipient sees a run's figures only while it is published. */
export async function loadVisibleOutline(db: Session, caller: Caller, runNumber: number): Promise<RunOutline> {
  const state = await requireKnownRun(db, caller, runNumber);
  if (caller.kind !== 'admin' && state !== 'published')
    throw new Problem('withdrawn', `Run ${runNumber} was withdrawn.`);
  return loadOutline(db, runNumber);
}
