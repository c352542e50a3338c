import { randomBytes, randomUUID } from 'node:crypto';
import { type Recipient, type Role, recipientLabel } from '../../domain/addressee.js';
import type { ApiKey, Identity, NewApiKey } from '../../resources/access.js';
import { type Caller, type KeyKind, THE_SERVICE } from '../../resources/callers.js';
import { Problem } from '../../resources/problems.js';
import { sha256Of } from '../../support/digest.js';
import type { Transaction } from '../postgres/database.js';
import { type Database, type Session, sql } from '../postgres/database.js';
import type { ApiKey as KeyRow } from '../prisma/client.js';
import { companyNames } from '../standing/standing-data.js';
import { audit } from './audit.js';

/** A key is 256 random bits, so a fast hash protects it as well as a slow one would. */
export const hashOfKey = (key: string): string => sha256Of(key);

const recipientOf = (role: Role | null, id: string | null): Recipient | null => (role && id ? { role, id } : null);

function asResource(row: KeyRow, names = new Map<string, string>()): ApiKey {
  return {
    lastUsedAt: row.lastUsedAt?.toISOString() ?? null,
    companyName: names.get(`${row.recipientRole}:${row.recipientId}`) ?? null,
    id: row.id,
    kind: row.kind,
    name: row.name,
    recipient: recipientOf(row.recipientRole, row.recipientId),
    createdAt: row.createdAt.toISOString(),
    revokedAt: row.revokedAt?.toISOString() ?? null,
  };
}

const describe = ({ kind, name, recipient, id }: ApiKey): string =>
  `${recipient ? recipientLabel(recipient) : kind} key ${id} (${name})`;

async function insertKey(
  tx: Transaction,
  caller: Caller,
  { kind, name, recipient }: Identity,
  names?: Map<string, string>,
): Promise<Omit<NewApiKey, 'warning'>> {
  const key = `svaa_${randomBytes(32).toString('base64url')}`;
  const row = await tx.prisma.apiKey.create({
    data: {
      id: randomUUID(),
      kind,
      name,
      recipientRole: recipient?.role,
      recipientId: recipient?.id,
      sha256: hashOfKey(key),
    },
  });
  await audit(tx, caller, { action: 'key.created', subject: describe(asResource(row)) });
  return { ...asResource(row, names), key };
}

const ROLE_NAMES = { X: 'supplier', R: 'distributor' };

function warningOf({ role, id }: Recipient, names: ReadonlyMap<string, string>): string | null {
  if (names.has(recipientLabel({ role, id }))) return null;
  const otherRole = role === 'X' ? 'R' : 'X';
  const other = names.get(recipientLabel({ role: otherRole, id }));
  const hint = other ? ` ${id} is a ${ROLE_NAMES[otherRole]}, ${other}: was the role ${otherRole} meant?` : '';
  return `The standing data has no ${ROLE_NAMES[role]} ${id}, so this key will see nothing until it has.${hint}`;
}

export async function createKey(db: Database, caller: Caller, identity: Identity): Promise<NewApiKey> {
  const names = await companyNames(db);
  const key = await db.transaction((tx) => insertKey(tx, caller, identity, names));
  return { ...key, warning: identity.recipient && warningOf(identity.recipient, names) };
}

const lockKeys = (tx: Transaction): Promise<unknown> => tx.rows(sql`LOCK api_keys IN SHARE ROW EXCLUSIVE MODE`);

const countAdminKeys = ({ prisma }: Session, except: readonly string[] = []): Promise<number> =>
  prisma.apiKey.count({ where: { kind: 'admin', revokedAt: null, id: { notIn: [...except] } } });

/** Makes an admin key if there is none. It is shown before the commit, so a crash cannot leave one that nobody has seen. */
export async function ensureAdminKey(db: Database, show: (key: string) => void): Promise<void> {
  // Asked first without the lock, which a standby cannot take.
  if ((await countAdminKeys(db)) > 0) return;
  await db.transaction(async (tx) => {
    await lockKeys(tx);
    if ((await countAdminKeys(tx)) > 0) return;
    show((await insertKey(tx, THE_SERVICE, { kind: 'admin', name: 'first admin key', recipient: null })).key);
  });
}

export async function listKeys(db: Database): Promise<ApiKey[]> {
  const names = await companyNames(db);
  return (await db.prisma.apiKey.findMany({ orderBy: [{ createdAt: 'asc' }, { id: 'asc' }] })).map((row) =>
    asResource(row, names),
  );
}

/** The keys that the service's settings add, and those that they stop. */
export interface KeySettings {
  readonly adminKey: string | undefined;
  readonly stoppedKeyIds: readonly string[];
}

export function revokeKey(
  db: Database,
  caller: Caller,
  id: string,
  { adminKey, stoppedKeyIds }: KeySettings,
): Promise<void> {
  return db.transaction(async (tx) => {
    await lockKeys(tx);
    const row = await tx.prisma.apiKey.findUnique({ where: { id } });
    if (!row) throw new Problem('not-found', `There is no key ${id}.`);
    if (row.revokedAt) return;
    if (row.kind === 'admin' && !adminKey && (await countAdminKeys(tx, [id, ...stoppedKeyIds])) === 0)
      throw new Problem(
        'last-admin-key',
        'This is the last admin key, and SVAA_ADMIN_KEY is not set. Make another first.',
      );
    await tx.prisma.apiKey.updateMany({ where: { id }, data: { revokedAt: new Date() } });
    await audit(tx, caller, { action: 'key.revoked', subject: describe(asResource(row)) });
  });
}

/** Asked on every request and never cached, so that a revoked key stops at once in every process. */
export async function findCaller(db: Database, key: string): Promise<Caller | undefined> {
  const [row] = await db.rows<{ keyId: string; name: string; kind: KeyKind; role: Role | null; id: string | null }>(
    sql`SELECT id AS "keyId", name, kind, recipient_role AS role, recipient_id AS id
        FROM api_keys WHERE sha256 = ${hashOfKey(key)} AND revoked_at IS NULL`,
    { isHot: true },
  );
  return row && { keyId: row.keyId, name: row.name, kind: row.kind, recipient: recipientOf(row.role, row.id) };
}
