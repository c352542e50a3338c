// The two ways in which someone stops a key: its holder rotates it, or an admin revokes it.

import { DAY_MS } from '../../domain/calendar.js';
import type { ApiKey, NewApiKey, Revocation } from '../../resources/access.js';
import type { Caller } from '../../resources/callers.js';
import { LIMITS } from '../../resources/limits.js';
import { Problem } from '../../resources/problems.js';
import { byId, present } from '../../support/collections.js';
import { listed } from '../../support/wording.js';
import { wakeLongPolls } from '../delivery/publication.js';
import type { Database, Transaction } from '../postgres/database.js';
import { companyNames } from '../standing/standing-data.js';
import { insertKey, type KeySettings, lockKeys, readKeys, waysIn } from './api-keys.js';
import { audit } from './audit.js';
import { describeKey, keyDetails } from './key-rows.js';

const HOUR_MS = 3_600_000;

/** The keys that went before this one, or that came after it, with the nearest first. */
function lineOf(key: ApiKey, link: 'replaces' | 'replacedBy', keys: ReadonlyMap<string, ApiKey>): ApiKey[] {
  const line: ApiKey[] = [];
  for (let next = keys.get(key[link] ?? ''); next; next = keys.get(next[link] ?? '')) line.push(next);
  return line;
}

function requireRotatable(key: ApiKey, keys: ReadonlyMap<string, ApiKey>): void {
  if (key.replacedBy)
    throw new Problem(
      'key-rotated',
      `This key has been rotated already, and key ${key.replacedBy} replaces it. If you do not hold that one, tell the operator.`,
    );
  if (key.status !== 'working') throw new Problem('unauthorized', 'This key has just stopped working.');
  // Each new key has a rate limit of its own, so a holder must not be able to make them without end.
  const dayAgo = new Date(Date.now() - DAY_MS).toISOString();
  const lately = [key, ...lineOf(key, 'replaces', keys)].filter((each) => each.replaces && each.createdAt > dayAgo);
  if (lately.length >= LIMITS.rotationsPerDay)
    throw new Problem(
      'unprocessable',
      `The limit is ${LIMITS.rotationsPerDay} rotations in 24 hours. Try again later, or ask the operator for a new key.`,
    );
}

export async function rotateKey(db: Database, caller: Caller, overlapHours: number): Promise<NewApiKey> {
  const { keyId } = caller;
  if (!keyId)
    throw new Problem('unprocessable', 'SVAA_ADMIN_KEY cannot be rotated here. Change the setting, and restart.');
  const names = await companyNames(db);
  return db.transaction(async (tx) => {
    await lockKeys(tx);
    const keys = byId(await readKeys(tx, names));
    const old = present(keys.get(keyId), `key ${keyId}`);
    requireRotatable(old, keys);
    const overlapEndsAt = new Date(Date.now() + overlapHours * HOUR_MS);
    const { expiresAt } = await tx.prisma.apiKey.update({ where: { id: keyId }, data: { overlapEndsAt } });
    const { kind, name, recipients } = old;
    const key = await insertKey(tx, caller, { kind, name, recipients, expiresAt, replaces: keyId }, names);
    await audit(tx, caller, {
      action: 'key.rotated',
      subject: `${describeKey(old)}, replaced by ${key.id}`,
      details: { ...keyDetails(old), replacedBy: key.id, overlapEndsAt: overlapEndsAt.toISOString() },
    });
    await wakeLongPolls(tx);
    return key;
  });
}

async function requireAnotherWayIn(tx: Transaction, id: string, settings: KeySettings): Promise<void> {
  const ids = await waysIn(tx);
  if (settings.adminKey || !ids.includes(id)) return;
  if (ids.some((other) => other !== id && !settings.stoppedKeyIds.includes(other))) return;
  throw new Problem(
    'last-admin-key',
    'This is the last admin key without an expiry, and SVAA_ADMIN_KEY is not set. Make another first.',
  );
}

function successorWarning(successors: readonly ApiKey[]): string | null {
  const working = successors.filter(({ status }) => status === 'working').map(({ id }) => id);
  if (working.length === 0) return null;
  return `This key had been rotated, and whoever did that still has ${listed(working)}. If it was stolen, revoke each of those too.`;
}

/** Gives the key's successors, if it has any. They go on working, and whoever stole a key may have rotated it. */
export async function revokeKey(
  db: Database,
  caller: Caller,
  id: string,
  settings: KeySettings,
): Promise<Revocation | undefined> {
  const names = await companyNames(db);
  return db.transaction(async (tx) => {
    await lockKeys(tx);
    const keys = byId(await readKeys(tx, names));
    const key = keys.get(id.toLowerCase());
    if (!key) throw new Problem('not-found', `There is no key ${id}.`);
    const { replacedBy } = key;
    if (!key.revokedAt) {
      await requireAnotherWayIn(tx, key.id, settings);
      await tx.prisma.apiKey.updateMany({ where: { id }, data: { revokedAt: new Date() } });
      await audit(tx, caller, {
        action: 'key.revoked',
        subject: `${describeKey(key)}${replacedBy ? `, which ${replacedBy} had replaced` : ''}`,
        details: { ...keyDetails(key), replacedBy },
      });
      await wakeLongPolls(tx);
    }
    if (!replacedBy) return undefined;
    const successors = lineOf(key, 'replacedBy', keys);
    return { replacedBy, successors, warning: successorWarning(successors) };
  });
}
