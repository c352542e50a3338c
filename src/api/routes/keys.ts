import { z } from 'zod';
import { recipientLabel } from '../../domain/addressee.js';
import { apiKeyList, newApiKey, revocation, whoami } from '../../resources/access.js';
import { KEY_KINDS } from '../../resources/callers.js';
import { recipient } from '../../resources/common.js';
import { LIMITS } from '../../resources/limits.js';
import { Problem } from '../../resources/problems.js';
import { createKey, listKeys } from '../../store/access/api-keys.js';
import { identityOf } from '../../store/access/identity.js';
import { revokeKey, rotateKey } from '../../store/access/stopping-keys.js';
import { describeOutage, isDiskFull, isOutage } from '../../store/postgres/failures.js';
import { ANY_KEY, callerOf, MAY_ADMINISTER, MAY_INSPECT } from '../access.js';
import type { Api, Services } from '../context.js';

const tags = ['Keys'];
const USUAL_OVERLAP_HOURS = 24;
const LONGEST_OVERLAP_HOURS = 168;

const keyBody = z
  .strictObject({
    kind: z.enum(KEY_KINDS),
    name: z
      .string()
      .trim()
      .min(1)
      .max(100)
      .refine((name) => !/[\p{Cc}\p{Cs}]/u.test(name), 'must not hold control characters'),
    recipient: recipient.nullish(),
    recipients: z
      .array(recipient)
      .max(LIMITS.recipientsPerKey)
      .refine((all) => new Set(all.map(recipientLabel)).size === all.length, 'must not name an id twice in one role')
      .nullish()
      .describe('In place of `recipient`, for a key with several ids'),
    expiresAt: z.iso
      .datetime({ offset: true, abort: true, error: 'must be a time with its zone, as 2030-01-01T00:00:00Z' })
      .refine((text) => new Date(text) > new Date(), 'must be in the future')
      .refine((text) => new Date(text).getUTCFullYear() <= 9999, 'must be before the year 10000')
      .nullish(),
  })
  .refine((key) => !(key.recipient && key.recipients?.length), {
    path: ['recipients'],
    error: 'give it or `recipient`, and not both',
  })
  .refine((key) => (key.kind === 'recipient') === Boolean(key.recipient ?? key.recipients?.length), {
    path: ['recipient'],
    error: 'a recipient key needs it or `recipients`, and no other kind may have either',
  })
  .meta({ examples: [{ kind: 'recipient', name: 'Alfa Energy billing', recipient: { role: 'X', id: 'ALFA' } }] });

const rotationBody = z
  .strictObject({
    overlapHours: z
      .number()
      .min(0)
      .max(LONGEST_OVERLAP_HOURS)
      .optional()
      .describe(`How long the old key goes on working; ${USUAL_OVERLAP_HOURS} by default`),
  })
  .nullish()
  .meta({ examples: [{ overlapHours: 2 }] });

export function keyRoutes(app: Api, services: Services): void {
  const { db, keyUses } = services;
  app.get(
    '/v1/whoami',
    { config: ANY_KEY, schema: { tags, summary: 'Whose key this is', response: { 200: whoami } } },
    (request) => identityOf(db, callerOf(request)),
  );

  app.post(
    '/v1/api-keys',
    { config: MAY_ADMINISTER, schema: { tags, summary: 'Make a key', body: keyBody, response: { 201: newApiKey } } },
    async (request, reply) => {
      const { kind, name, recipient, recipients, expiresAt } = request.body;
      const key = await createKey(db, callerOf(request), {
        kind,
        name,
        recipients: recipient ? [recipient] : (recipients ?? []),
        expiresAt: expiresAt ? new Date(expiresAt) : null,
      });
      return reply.code(201).send(key);
    },
  );

  app.post(
    '/v1/api-keys/self/rotate',
    {
      config: ANY_KEY,
      schema: {
        tags,
        summary: 'Replace your own key by one with the same rights and expiry',
        body: rotationBody,
        response: { 201: newApiKey },
      },
    },
    async (request, reply) => {
      const key = await rotateKey(db, callerOf(request), request.body?.overlapHours ?? USUAL_OVERLAP_HOURS);
      return reply.code(201).send(key);
    },
  );

  app.get(
    '/v1/api-keys',
    {
      config: MAY_INSPECT,
      schema: { tags, summary: 'List the keys, without their secrets', response: { 200: apiKeyList } },
    },
    async () => {
      await keyUses.flush();
      return { keys: await listKeys(db) };
    },
  );

  app.delete(
    '/v1/api-keys/:id',
    {
      config: MAY_ADMINISTER,
      schema: {
        tags,
        summary: 'Revoke a key, at once',
        params: z.object({ id: z.guid() }),
        response: { 200: revocation, 204: z.undefined().describe('Revoked') },
      },
    },
    async (request, reply) => {
      const succession = await revokeKey(db, callerOf(request), request.params.id, services).catch((error) => {
        const advice = 'Until it takes writes, stop the key by naming its id in SVAA_STOPPED_KEYS and restarting.';
        if (isDiskFull(error)) throw new Problem('storage-full', `The database's disk is full. ${advice}`);
        throw isOutage(error) ? new Problem('unavailable', `${describeOutage(error)} ${advice}`) : error;
      });
      return succession ? reply.code(200).send(succession) : reply.code(204).send(undefined);
    },
  );
}
