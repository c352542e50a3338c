import type { AuditAction, AuditPage } from '../../resources/access.js';
import { AUDIT_ACTIONS } from '../../resources/access.js';
import type { Caller } from '../../resources/callers.js';
import type { Session, Transaction } from '../postgres/database.js';
import type { Prisma } from '../prisma/client.js';

export interface NewAuditEntry {
  readonly action: AuditAction;
  /** A line for people. No program reads it. */
  readonly subject: string;
  readonly runNumber?: number | null;
  /** The same facts, and more, as data. */
  readonly details?: Prisma.InputJsonObject;
  /** The entry is for an upload whose rows were all stored already. */
  readonly changedNothing?: boolean;
}

/** It is called in the transaction that makes the change, so that neither is stored without the other. */
export async function audit({ prisma }: Transaction, caller: Caller, entry: NewAuditEntry): Promise<void> {
  await prisma.auditEntry.createMany({ data: { actor: caller.name, keyId: caller.keyId, ...entry } });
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
  OR: [{ action: { startsWith: 'file.' } }, { changedNothing: true }],
};
// The actions are named one by one, so that the index finds them among the millions of downloads.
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
