import { recipientLabel } from '../../domain/addressee.js';
import type { ApiKey } from '../../resources/access.js';
import { AUDIT_ACTIONS, type AuditAction, type AuditEntry } from '../../resources/audit.js';
import { byId } from '../../support/collections.js';
import type { Database } from '../postgres/database.js';
import type { AuditEntry as EntryRow, Prisma } from '../prisma/client.js';
import { listKeys } from './api-keys.js';

export interface AuditFilter {
  readonly action?: AuditAction;
  readonly run?: number;
  /** The whole name of whoever acted. */
  readonly actor?: string;
  /** Part of a key's name or id, or of the name or id of a company that it opens. */
  readonly key?: string;
  /** True keeps the entries for something that changed, and false the others, such as downloads. */
  readonly changed?: boolean;
  /** Both instants are included. */
  readonly from?: Date;
  readonly to?: Date;
  readonly before?: bigint;
}

/** Details are passed on as they were stored, whichever release stored them. */
export type ListedEntry = Omit<AuditEntry, 'details'> & Pick<EntryRow, 'details'>;

type Condition = Prisma.AuditEntryWhereInput;

// The actions are named one by one, so that the index finds them among the millions of downloads.
const KEY_ACTIONS = AUDIT_ACTIONS.filter((action) => action.startsWith('key.'));
const CHANGES = AUDIT_ACTIONS.filter((action) => !action.startsWith('file.'));
const CHANGED: Condition = { action: { in: CHANGES }, changedNothing: false };
const CHANGED_NOTHING: Condition = { OR: [{ action: { startsWith: 'file.' } }, { changedNothing: true }] };

/** Keeps what the keys that match have done, and the entries for their making, rotation and revocation. */
function concerningKeys(part: string, keys: Iterable<ApiKey>): Condition {
  const matches = ({ id, name, companies }: ApiKey): boolean =>
    [id, name, ...companies.flatMap((company) => [recipientLabel(company), company.name])].some((text) =>
      text?.toLowerCase().includes(part.toLowerCase()),
    );
  const ids = [...keys].filter(matches).map(({ id }) => id);
  // Prisma passes the wildcards of LIKE on as they are.
  const literally = part.replace(/[\\%_]/g, '\\$&');
  return {
    OR: [
      { keyId: { in: ids } },
      { keyId: null, actor: { contains: literally, mode: 'insensitive' } },
      // Only the subject names the key in an entry of 1.0 or 1.1.
      ...ids.map((id) => ({ action: { in: KEY_ACTIONS }, subject: { contains: id } })),
    ],
  };
}

function conditionOf(filter: AuditFilter, keys: ReadonlyMap<string, ApiKey>): Condition {
  const { action, run, actor, key, changed, from, to, before } = filter;
  const more = [
    ...(changed === undefined ? [] : [changed ? CHANGED : CHANGED_NOTHING]),
    ...(key ? [concerningKeys(key, keys.values())] : []),
  ];
  return { action, runNumber: run, actor, at: { gte: from, lte: to }, id: { lt: before }, AND: more };
}

function entryResource(row: EntryRow, keys: ReadonlyMap<string, ApiKey>): ListedEntry {
  const { actor, keyId, action, runNumber, subject, details, changedNothing, hash } = row;
  return {
    id: String(row.id),
    at: row.at.toISOString(),
    actor,
    keyId,
    companies: keys.get(keyId ?? '')?.companies ?? [],
    action,
    runNumber,
    subject,
    details,
    changedNothing,
    chainPosition: row.chainPosition === null ? null : Number(row.chainPosition),
    hash,
  };
}

export async function listAudit(
  db: Database,
  filter: AuditFilter,
  limit: number,
): Promise<{ entries: ListedEntry[]; next: string | null }> {
  const keys = byId(await listKeys(db));
  const rows = await db.prisma.auditEntry.findMany({
    where: conditionOf(filter, keys),
    orderBy: { id: 'desc' },
    take: limit + 1,
  });
  const entries = rows.slice(0, limit).map((row) => entryResource(row, keys));
  return { entries, next: rows.length > limit ? (entries.at(-1)?.id ?? null) : null };
}
