import type { AuditAction, AuditPage } from '../../resources/access.js';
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
  readonly before?: bigint;
  readonly limit: number;
}

export async function listAudit({ prisma }: Session, { action, run, before, limit }: AuditQuery): Promise<AuditPage> {
  const rows = await prisma.auditEntry.findMany({
    where: { action, runNumber: run, id: { lt: before } },
    orderBy: { id: 'desc' },
    take: limit + 1,
  });
  const entries = rows.slice(0, limit).map((row) => ({ ...row, id: String(row.id), at: row.at.toISOString() }));
  return { entries, next: rows.length > limit ? (entries.at(-1)?.id ?? null) : null };
}
