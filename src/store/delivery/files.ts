import { type Addressee, latestVersions } from '../../domain/addressee.js';
import type { Caller } from '../../resources/callers.js';
import { type FlowFile, fileId } from '../../resources/files.js';
import { Problem } from '../../resources/problems.js';
import { runSettings } from '../../resources/provenance.js';
import { absenceOfFile, visibleFiles } from '../access/visibility.js';
import { type Database, type QueryOptions, type Session, type Sql, sql } from '../postgres/database.js';
import type { File } from '../prisma/client.js';
import { FILE_FIELDS } from './file-fields.js';

export function addresseeOf(row: Pick<File, 'flow' | 'recipientRole' | 'recipientId' | 'eventId'>): Addressee {
  return { flow: row.flow, recipient: { role: row.recipientRole, id: row.recipientId }, eventId: row.eventId };
}

function selectFiles(db: Session, caller: Caller, condition: Sql, options?: QueryOptions): Promise<FlowFile[]> {
  return db.rows<FlowFile>(
    sql`
    SELECT ${FILE_FIELDS} FROM files JOIN runs USING (run_number)
    WHERE ${visibleFiles(caller)} AND ${condition} ORDER BY files.name COLLATE "C"`,
    options,
  );
}

export function filesOfRun(db: Session, caller: Caller, runNumber: number): Promise<FlowFile[]> {
  return selectFiles(db, caller, sql`run_number = ${runNumber}`);
}

export async function getFile(db: Session, caller: Caller, id: string): Promise<FlowFile> {
  const isId = fileId.safeParse(id).success;
  const [file] = isId ? await selectFiles(db, caller, sql`files.id = ${id}::bigint`, { isHot: true }) : [];
  if (!file) throw await absenceOfFile(db, caller, isId ? BigInt(id) : undefined);
  return file;
}

export function requireNotWithdrawn(file: FlowFile): FlowFile {
  if (!file.withdrawnAt) return file;
  throw new Problem(
    'withdrawn',
    `${file.name} was withdrawn at ${file.withdrawnAt}${file.withdrawalReason ? `: ${file.withdrawalReason}` : '.'}`,
  );
}

export async function acknowledgeFile(db: Database, caller: Caller, id: string): Promise<FlowFile> {
  const file = requireNotWithdrawn(await getFile(db, caller, id));
  if (!file.publishedAt)
    throw new Problem('wrong-state', `Run ${file.runNumber} is held; only a published file can be acknowledged.`);
  if (file.acknowledgedAt) return file;
  const acknowledgedAt = new Date().toISOString();
  // This is raw SQL because, when every supplier collects a run at once, Prisma took a third of the service's time.
  const entries = await db.write(sql`
    WITH acknowledged AS (
      UPDATE files SET acknowledged_at = ${acknowledgedAt} WHERE id = ${id} AND acknowledged_at IS NULL
      RETURNING name, run_number)
    INSERT INTO audit_entries (actor, key_id, action, subject, run_number)
    SELECT ${caller.name}, ${caller.keyId}, 'file.acknowledged', name, run_number FROM acknowledged RETURNING id`);
  return entries.length > 0 ? { ...file, acknowledgedAt } : getFile(db, caller, id);
}

/** The latest version of each of a run's files that the caller can see. */
export async function latestFiles(
  db: Session,
  caller: Caller,
  runNumber: number,
  to?: Omit<Addressee, 'eventId'>,
): Promise<FlowFile[]> {
  const addressed = to
    ? sql`(flow, recipient_role::text, recipient_id) = (${to.flow}, ${to.recipient.role}, ${to.recipient.id})`
    : sql`true`;
  return latestVersions(await selectFiles(db, caller, sql`run_number = ${runNumber} AND ${addressed}`));
}

/** Gives the layout corrections by which the latest of a run's files of one flow was made, for one supplier or for any. */
export async function editionOfLatest(
  { prisma }: Session,
  runNumber: number,
  flow: string,
  supplierId: string | undefined,
): Promise<unknown> {
  const file = await prisma.file.findFirst({
    where: {
      runNumber,
      flow,
      recipientId: supplierId,
      OR: [{ publishedAt: { not: null } }, { version: 1, sha256: { not: null } }],
    },
    orderBy: { version: 'desc' },
    select: { job: { select: { layouts: true } } },
  });
  if (file) return file.job.layouts ?? {};
  // A run that has no such file yet, or has failed, follows the settings that were recorded for it.
  const run = await prisma.run.findUnique({ where: { runNumber }, select: { settings: true } });
  return runSettings.nullish().parse(run?.settings)?.layouts ?? {};
}
