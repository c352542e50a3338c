import { randomBytes, randomUUID } from 'node:crypto';
import { type Recipient, type Role, recipientLabel } from '../../domain/addressee.js';
import type { ApiKey, Identity, NewApiKey } from '../../resources/access.js';
import { type Caller, type KeyKind, THE_SERVICE } from '../../resources/callers.js';
import { Problem } from '../../resources/problems.js';
import { sha256Of } from '../../support/digest.js';
import type { Transaction } from '../postgres/database.js';
import { type Database, type Session, sql } from '../postgres/database.js';
import type { ApiKey as KeyRow } from '../prisma/client.js';
import { audit } from './audit.js';

/** A key is 256 random bits, so a fast hash protects it as well as a slow one would. */
export const hashOfKey = (key: string): string => sha256Of(key);

const recipientOf = (role: Role | null, id: string | null): Recipient | null => (role && id ? { role, id } : null);

function asResource(row: KeyRow): ApiKey {
  return {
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

async function insertKey(tx: Transaction, caller: Caller, { kind, name, recipient }: Identity): Promise<NewApiKey> {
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
  await audit(tx, caller, 'key.created', describe(asResource(row)));
  return { ...asResource(row), key };
}

export function createKey(db: Database, caller: Caller, identity: Identity): Promise<NewApiKey> {
  return db.transaction((tx) => insertKey(tx, caller, identity));
}

/** Makes an admin key if there is none. It is shown before the commit, so a crash cannot leave one that nobody has seen. */
export function ensureAdminKey(db: Database, show: (key: string) => void): Promise<void> {
  return db.transaction(async (tx) => {
    await tx.prisma.$executeRaw`LOCK api_keys IN SHARE ROW EXCLUSIVE MODE`;
    if ((await tx.prisma.apiKey.count({ where: { kind: 'admin', revokedAt: null } })) > 0) return;
    show((await insertKey(tx, THE_SERVICE, { kind: 'admin', name: 'first admin key', recipient: null })).key);
  });
}

export async function listKeys({ prisma }: Session): Promise<ApiKey[]> {
  return (await prisma.apiKey.findMany({ orderBy: [{ createdAt: 'asc' }, { id: 'asc' }] })).map(asResource);
}

export function revokeKey(db: Database, caller: Caller, id: string): Promise<void> {
  return db.transaction(async (tx) => {
    const row = await tx.prisma.apiKey.findUnique({ where: { id } });
    if (!row) throw new Problem('not-found', `There is no key ${id}.`);
    const { count } = await tx.prisma.apiKey.updateMany({
      where: { id, revokedAt: null },
      data: { revokedAt: new Date() },
    });
    if (count > 0) await audit(tx, caller, 'key.revoked', describe(asResource(row)));
  });
}

/** Asked on every request and never cached, so that a revoked key stops at once in every process. Prisma would treble a poll's cost. */
export async function findCaller(db: Database, key: string): Promise<Caller | undefined> {
  const [row] = await db.rows<{ keyId: string; name: string; kind: KeyKind; role: Role | null; id: string | null }>(
    sql`SELECT id AS "keyId", name, kind, recipient_role AS role, recipient_id AS id
        FROM api_keys WHERE sha256 = ${hashOfKey(key)} AND revoked_at IS NULL`,
  );
  return row && { keyId: row.keyId, name: row.name, kind: row.kind, recipient: recipientOf(row.role, row.id) };
}
