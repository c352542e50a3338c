import { timingSafeEqual } from 'node:crypto';
import rateLimit from '@fastify/rate-limit';
import type { FastifyRequest, RouteOptions } from 'fastify';
import { administrator, type Caller, KEY_KINDS, type KeyKind } from '../resources/callers.js';
import { Problem } from '../resources/problems.js';
import { findCaller, hashOfKey } from '../store/access/api-keys.js';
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
export const MAY_ADMINISTER = { access: ['admin'] } as const;
export const MAY_OPERATE = { access: ['admin'] } as const;
export const MAY_INSPECT = { access: ['admin'] } as const;
export const MAY_MONITOR = { access: ['admin', 'monitor'] } as const;
export const MAY_SUBMIT = { access: ['admin', 'submitter'] } as const;
export const MAY_READ_RUNS = { access: ['admin', 'submitter'] } as const;
export const MAY_READ_FILES = { access: ['admin', 'recipient'] } as const;
export const MAY_ACKNOWLEDGE = { access: ['admin', 'recipient'] } as const;

const callers = new WeakMap<FastifyRequest, Caller>();

const unauthorized = (): Problem => new Problem('unauthorized', 'Send a valid key, as `Authorization: Bearer <key>`.');

export function callerOf(request: FastifyRequest): Caller {
  const caller = callers.get(request);
  if (!caller) throw unauthorized();
  return caller;
}

export async function authenticate(
  request: FastifyRequest,
  { db, adminKey, stoppedKeyIds, keyUses }: Services,
): Promise<Caller> {
  const key = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  if (!key) throw unauthorized();
  if (adminKey && timingSafeEqual(Buffer.from(hashOfKey(key)), Buffer.from(hashOfKey(adminKey))))
    return administrator('SVAA_ADMIN_KEY');
  const caller = await findCaller(db, key);
  if (!caller?.keyId || stoppedKeyIds.includes(caller.keyId)) throw unauthorized();
  keyUses.note(caller.keyId);
  return caller;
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
