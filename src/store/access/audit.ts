import type { AuditAction, AuditPage } from '../../resources/access.js';
import { AUDIT_ACTIONS } from '../../resources/access.js';
import type { Caller } from '../../resources/callers.js';
import type { Session, Transaction } from '../postgres/database.js';

/** Called in the transaction that makes the change, so that neither is stored without the other. */
export async function audit(
  { prisma }: Transaction,
  caller: Caller,
  action: AuditAction,
  subject: string,
  runNumber: number | null = null,
): Promise<void> {
  await prisma.auditEntry.createMany({ data: { actor: caller.name, keyId: caller.keyId, action, runNumber, subject } });
}

export interface AuditQuery {
  readonly action?: AuditAction;
  readonly run?: number;
  readonly actor?: string;
  /** Only the entries for something that changed, or only the others, such as downloads. */
  readonly changed?: boolean;
  readonly before?: bigint;
  readonly limit: number;
}

const CHANGED_NOTHING = {
  OR: [{ action: { startsWith: 'file.' } }, { subject: { endsWith: ': 0 added, 0 removed' } }],
};
// Named one by one, so that the index finds them among the millions of downloads.
const CHANGED = { action: { in: AUDIT_ACTIONS.filter((action) => !action.startsWith('file.')) }, NOT: CHANGED_NOTHING };

export async function listAudit(
  { prisma }: Session,
  { action, run, actor, changed, before, limit }: AuditQuery,
): Promise<AuditPage> {
  const rows = await prisma.auditEntry.findMany({
    where: {
      action,
      runNumber: run,
      actor,
      id: { lt: before },
      AND: changed === undefined ? [] : changed ? CHANGED : CHANGED_NOTHING,
    },
    orderBy: { id: 'desc' },
    take: limit + 1,
  });
  const entries = rows.slice(0, limit).map((row) => ({ ...row, id: String(row.id), at: row.at.toISOString() }));
  return { entries, next: rows.length > limit ? (entries.at(-1)?.id ?? null) : null };
}
