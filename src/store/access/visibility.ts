import { type Recipient, recipientLabel } from '../../domain/addressee.js';
import type { RunOutline } from '../../domain/run.js';
import type { RunState } from '../../domain/run-states.js';
import { type Caller, isStaff } from '../../resources/callers.js';
import { Problem } from '../../resources/problems.js';
import { join, type Session, type Sql, sql } from '../postgres/database.js';
import { absenceOfRun, noSuchRun, purgeOfFile } from '../runs/absence.js';
import { loadOutline } from '../runs/outline.js';

export const addressedTo = ({ role, id }: Recipient): Sql =>
  sql`(files.recipient_role = ${role}::recipient_role AND files.recipient_id = ${id})`;

/** The one place that says which rows of `files` a caller may see. Every query made for a caller includes it. */
export function visibleFiles(caller: Caller): Sql {
  if (isStaff(caller)) {
    return sql`(files.published_position IS NOT NULL
      OR files.run_number IN (SELECT run_number FROM runs WHERE state = 'held'))`;
  }
  if (caller.recipients.length === 0) return sql`false`;
  return sql`(files.published_position IS NOT NULL AND (${join(caller.recipients.map(addressedTo), ' OR ')}))`;
}

/** The same rows, as conditions that share none: one for each of a key's ids, so that each can follow an index. */
export function visibleFilesInParts(caller: Caller): Sql[] {
  if (caller.recipients.length < 2) return [visibleFiles(caller)];
  return caller.recipients.map((recipient) => visibleFiles({ ...caller, recipients: [recipient] }));
}

/** The suppliers whose figures a caller may see; undefined for all. A distributor's id may be a supplier's too. */
export function visibleSuppliers(caller: Caller): string[] | undefined {
  if (isStaff(caller)) return undefined;
  return caller.recipients.filter(({ role }) => role === 'X').map(({ id }) => id);
}

/** The answer for a file that is not stored, or is not the caller's. Only those who saw it learn that it was purged. */
export async function absenceOfFile(db: Session, caller: Caller, id: bigint | undefined): Promise<Problem> {
  const purged = id === undefined ? undefined : await purgeOfFile(db, id);
  const wasVisible = isStaff(caller) || caller.recipients.some((own) => recipientLabel(own) === purged?.recipient);
  return purged && wasVisible ? purged.problem : new Problem('not-found', 'There is no such file.');
}

/** To a recipient, a run that was never published does not exist. */
export async function requireKnownRun(db: Session, caller: Caller, runNumber: number): Promise<RunState> {
  const run = await db.prisma.run.findUnique({ where: { runNumber }, select: { state: true, publishedAt: true } });
  if (!run) throw await absenceOfRun(db, runNumber);
  if (!isStaff(caller) && !run.publishedAt) throw noSuchRun(runNumber);
  return run.state;
}

/** A recipient sees a run's figures only while it is published. */
export async function loadVisibleOutline(db: Session, caller: Caller, runNumber: number): Promise<RunOutline> {
  const state = await requireKnownRun(db, caller, runNumber);
  if (!isStaff(caller) && state !== 'published') throw new Problem('withdrawn', `Run ${runNumber} was withdrawn.`);
  return loadOutline(db, runNumber);
}
