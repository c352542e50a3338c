import { timingSafeEqual } from 'node:crypto';
import rateLimit from '@fastify/rate-limit';
import type { FastifyRequest, RouteOptions } from 'fastify';
import { administrator, type Caller, KEY_KINDS, type KeyKind, PERMISSIONS } from '../resources/callers.js';
import { Problem } from '../resources/problems.js';
import { findKey, hashOfKey } from '../store/access/api-keys.js';
import { type Lifetime, statusOf, stopOf } from '../store/access/key-rows.js';
import { listed, withCommas } from '../support/wording.js';
import type { Api, Services } from './context.js';

export type Access = 'public' | readonly KeyKind[];

declare module 'fastify' {
  interface FastifyContextConfig {
    access?: Access;
  }
}

export const ANYONE = { access: 'public' } as const;
export const ANY_KEY = { access: KEY_KINDS } as const;
export const MAY_ADMINISTER = { access: PERMISSIONS.administer };
export const MAY_OPERATE = { access: PERMISSIONS.operate };
export const MAY_INSPECT = { access: PERMISSIONS.inspect };
export const MAY_MONITOR = { access: PERMISSIONS.monitor };
export const MAY_SUBMIT = { access: PERMISSIONS.submit };
export const MAY_READ_RUNS = { access: PERMISSIONS.readRuns };
export const MAY_READ_STANDING_DATA = { access: PERMISSIONS.readStandingData };
export const MAY_READ_FILES = { access: PERMISSIONS.readFiles };
export const MAY_ACKNOWLEDGE = { access: PERMISSIONS.acknowledge };

/** Whoever made a request, and how long its key lasts. */
type KeyedCaller = Caller & Lifetime;

const callers = new WeakMap<FastifyRequest, KeyedCaller>();

const unauthorized = (): Problem => new Problem('unauthorized', 'Send a valid key, as `Authorization: Bearer <key>`.');

export function callerOf(request: FastifyRequest): KeyedCaller {
  const caller = callers.get(request);
  if (!caller) throw unauthorized();
  return caller;
}

/** Only the holder of a key can learn why it has stopped, since it is found by its secret. */
function requireWorking(key: Lifetime): void {
  const status = statusOf(key);
  if (status === 'working') return;
  const at = (key.revokedAt ?? stopOf(key))?.toISOString();
  const reasons = {
    revoked: `This key was revoked at ${at}. Ask the operator for another.`,
    expired: `This key expired at ${at}. Ask the operator for another.`,
    replaced: `This key was rotated, and stopped at ${at}. Use the key that replaced it.`,
  };
  throw new Problem('unauthorized', reasons[status]);
}

/** A route that waits calls it again before it answers, since the key may have stopped meanwhile. */
export async function authenticate(
  request: FastifyRequest,
  { db, adminKey, stoppedKeyIds, keyUses }: Services,
): Promise<KeyedCaller> {
  const secret = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  if (!secret) throw unauthorized();
  if (adminKey && timingSafeEqual(Buffer.from(hashOfKey(secret)), Buffer.from(hashOfKey(adminKey))))
    return { ...administrator('SVAA_ADMIN_KEY'), revokedAt: null, expiresAt: null, overlapEndsAt: null };
  const key = await findKey(db, secret);
  if (!key || stoppedKeyIds.includes(key.keyId))
    throw new Problem('unauthorized', 'This service does not accept this key. Check it, or ask the operator.');
  requireWorking(key);
  keyUses.note(key.keyId);
  return key;
}

/** Denies by default: every route says who may call it, or the service does not start. */
export async function controlAccess(app: Api, services: Services): Promise<void> {
  const routes: RouteOptions[] = [];
  app.addHook('onRoute', (route) => void routes.push(route));
  app.addHook('onReady', async () => {
    const open = routes.filter((route) => !route.config?.access).map(({ method, url }) => `${method} ${url}`);
    if (open.length > 0) throw new Error(`No permission is declared for ${listed(open)}`);
  });
  app.addHook('onRequest', async (request) => {
    const { access = [] } = request.routeOptions.config;
    if (access === 'public' || request.is404) return;
    const caller = await authenticate(request, services);
    callers.set(request, caller);
    if (!access.includes(caller.kind))
      throw new Problem('forbidden', `This needs a key of the kind ${listed(access, 'or')}.`);
  });
  await app.register(rateLimit, {
    max: services.rateLimit,
    timeWindow: 60_000,
    allowList: (request) => callers.get(request)?.kind !== 'recipient',
    keyGenerator: (request) => callers.get(request)?.keyId ?? '',
    errorResponseBuilder: (_request, { max }) =>
      new Problem('rate-limited', `This key is past the rate limit of ${withCommas(max)} requests a minute.`),
  });
}

export const keyIdOf = (request: FastifyRequest): string | undefined => callers.get(request)?.keyId ?? undefined;
