import type { AuditAction } from '../../resources/audit.js';
import type { Caller } from '../../resources/callers.js';
import type { Transaction } from '../postgres/database.js';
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

/**
 * It is called in the transaction that makes the change, so that neither is stored without the other. A trigger adds the
 * entry to the chain at the commit, which a transaction at the level RepeatableRead may fail to do.
 */
export async function audit({ prisma }: Transaction, caller: Caller, entry: NewAuditEntry): Promise<void> {
  await prisma.auditEntry.createMany({ data: { actor: caller.name, keyId: caller.keyId, ...entry } });
}
