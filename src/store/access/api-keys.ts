import { randomBytes, randomUUID } from 'node:crypto';
import { type Recipient, recipientLabel, recipientOfLabel } from '../../domain/addressee.js';
import { DAY_MS } from '../../domain/calendar.js';
import type { ApiKey, NewApiKey } from '../../resources/access.js';
import { type Caller, EXPIRY_NOTICE_DAYS, type KeyKind, THE_SERVICE } from '../../resources/callers.js';
import { sortedBy } from '../../support/collections.js';
import { sha256Of } from '../../support/digest.js';
import { type Database, type Session, sql, type Transaction } from '../postgres/database.js';
import { companyNames } from '../standing/standing-data.js';
import { audit } from './audit.js';
import { type CompanyNames, describeKey, keyDetails, keyResource, type Lifetime } from './key-rows.js';

/** The keys that the service's settings add, and those that they stop. */
export interface KeySettings {
  readonly adminKey: string | undefined;
  readonly stoppedKeyIds: readonly string[];
}

export interface KeyRequest {
  readonly kind: KeyKind;
  readonly name: string;
  readonly recipients: readonly Recipient[];
  readonly expiresAt: Date | null;
  /** The id of the key that is being rotated. */
  readonly replaces?: string;
}

/** A key is 256 random bits, so a fast hash protects it as well as a slow one would. */
export const hashOfKey = (key: string): string => sha256Of(key);

const ROLE_NAMES = { X: 'supplier', R: 'distributor' };

function warningOf({ role, id }: Recipient, names: CompanyNames): string | undefined {
  if (names.has(recipientLabel({ role, id }))) return undefined;
  const otherRole = role === 'X' ? 'R' : 'X';
  const other = names.get(recipientLabel({ role: otherRole, id }));
  const hint = other ? ` ${id} is a ${ROLE_NAMES[otherRole]}, ${other}: was the role ${otherRole} meant?` : '';
  return `The standing data has no ${ROLE_NAMES[role]} ${id}, so this key will see nothing of it until it has.${hint}`;
}

export async function insertKey(
  { prisma }: Transaction,
  caller: Caller,
  request: KeyRequest,
  names: CompanyNames,
): Promise<NewApiKey> {
  const key = `svaa_${randomBytes(32).toString('base64url')}`;
  // One set of ids is always stored in one order, since a client's place in the feed is named after it.
  const recipients = sortedBy(
    request.recipients,
    ({ role }) => (role === 'X' ? 0 : 1),
    ({ id }) => id,
  );
  const row = await prisma.apiKey.create({
    data: {
      ...request,
      id: randomUUID(),
      recipients: recipients.map(recipientLabel),
      sha256: hashOfKey(key),
      createdByName: caller.name,
      createdByKeyId: caller.keyId,
    },
  });
  const warnings = recipients.flatMap((recipient) => warningOf(recipient, names) ?? []);
  return { ...keyResource(row, names), key, warning: warnings.join(' ') || null };
}

async function makeKey(tx: Transaction, caller: Caller, request: KeyRequest, names: CompanyNames): Promise<NewApiKey> {
  const key = await insertKey(tx, caller, request, names);
  await audit(tx, caller, { action: 'key.created', subject: describeKey(key), details: keyDetails(key) });
  return key;
}

export async function createKey(db: Database, caller: Caller, request: KeyRequest): Promise<NewApiKey> {
  const names = await companyNames(db);
  return db.transaction((tx) => makeKey(tx, caller, request, names));
}

/** Until the commit, no other key can be made, rotated or revoked. */
export const lockKeys = (tx: Transaction): Promise<unknown> => tx.rows(sql`LOCK api_keys IN SHARE ROW EXCLUSIVE MODE`);

/** The ids of the admin keys that will go on working. One that is due to stop is no way in. */
export async function waysIn({ prisma }: Session): Promise<string[]> {
  const where = { kind: 'admin', revokedAt: null, expiresAt: null, overlapEndsAt: null } as const;
  return (await prisma.apiKey.findMany({ where, select: { id: true } })).map(({ id }) => id);
}

/** Makes an admin key if there is no way in. It is shown before the commit, so a crash cannot leave one that nobody has seen. */
export async function ensureAdminKey(db: Database, show: (key: string) => void): Promise<void> {
  // The question is first asked without the lock, which a standby cannot take.
  if ((await waysIn(db)).length > 0) return;
  await db.transaction(async (tx) => {
    await lockKeys(tx);
    if ((await waysIn(tx)).length > 0) return;
    const request: KeyRequest = { kind: 'admin', name: 'first admin key', recipients: [], expiresAt: null };
    show((await makeKey(tx, THE_SERVICE, request, new Map())).key);
  });
}

export async function readKeys({ prisma }: Session, names: CompanyNames): Promise<ApiKey[]> {
  const rows = await prisma.apiKey.findMany({ orderBy: [{ createdAt: 'asc' }, { id: 'asc' }] });
  const successors = new Map(rows.map((row) => [row.replaces, row.id]));
  return rows.map((row) => keyResource(row, names, successors.get(row.id)));
}

export const listKeys = async (db: Database): Promise<ApiKey[]> => readKeys(db, await companyNames(db));

/** A key that has been rotated is left out, since its successor has the same expiry and is counted. */
export function countExpiringKeys({ prisma }: Session): Promise<number> {
  const expiresAt = { gt: new Date(), lte: new Date(Date.now() + EXPIRY_NOTICE_DAYS * DAY_MS) };
  return prisma.apiKey.count({ where: { expiresAt, revokedAt: null, overlapEndsAt: null } });
}

export interface StoredKey extends Caller, Lifetime {
  readonly keyId: string;
}

/** It is asked on every request and never cached, so that a revoked key stops at once in every process. */
export async function findKey(db: Database, key: string): Promise<StoredKey | undefined> {
  const [row] = await db.rows<Omit<StoredKey, 'recipients'> & { recipients: string[] }>(
    sql`SELECT id AS "keyId", name, kind, recipients,
          revoked_at AS "revokedAt", expires_at AS "expiresAt", overlap_ends_at AS "overlapEndsAt"
        FROM api_keys WHERE sha256 = ${hashOfKey(key)}`,
    { isHot: true },
  );
  return row && { ...row, recipients: row.recipients.map(recipientOfLabel) };
}
