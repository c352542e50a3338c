import { z } from 'zod';
import { apiKeyList, newApiKey, whoami } from '../../resources/access.js';
import { KEY_KINDS } from '../../resources/callers.js';
import { recipient } from '../../resources/common.js';
import { Problem } from '../../resources/problems.js';
import { createKey, listKeys, revokeKey } from '../../store/access/api-keys.js';
import { describeOutage, isDiskFull, isOutage } from '../../store/postgres/failures.js';
import { installationId } from '../../store/postgres/installation.js';
import { ANY_KEY, callerOf, MAY_ADMINISTER, MAY_INSPECT } from '../access.js';
import type { Api, Services } from '../context.js';

const tags = ['Keys'];

const body = z
  .strictObject({
    kind: z.enum(KEY_KINDS),
    name: z
      .string()
      .trim()
      .min(1)
      .max(100)
      .refine((name) => !/[\p{Cc}\p{Cs}]/u.test(name), 'must not hold control characters'),
    recipient: recipient.nullish(),
  })
  .refine((key) => (key.kind === 'recipient') === Boolean(key.recipient), {
    path: ['recipient'],
    error: 'a recipient key needs it, and no other kind may have it',
  })
  .meta({ examples: [{ kind: 'recipient', name: 'Alfa Energy billing', recipient: { role: 'X', id: 'ALFA' } }] });

export function keyRoutes(app: Api, services: Services): void {
  const { db, keyUses } = services;
  app.get(
    '/v1/whoami',
    { config: ANY_KEY, schema: { tags, summary: 'Whose key this is', response: { 200: whoami } } },
    async (request) => ({ ...callerOf(request), installation: await installationId(db) }),
  );

  app.post(
    '/v1/api-keys',
    { config: MAY_ADMINISTER, schema: { tags, summary: 'Make a key', body, response: { 201: newApiKey } } },
    async (request, reply) => {
      const key = await createKey(db, callerOf(request), {
        ...request.body,
        recipient: request.body.recipient ?? null,
      });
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
      await keyUses.written();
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
        response: { 204: z.undefined().describe('Revoked') },
      },
    },
    async (request, reply) => {
      await revokeKey(db, callerOf(request), request.params.id, services).catch((error) => {
        const advice = 'Until it takes writes, stop the key by naming its id in SVAA_STOPPED_KEYS and restarting.';
        if (isDiskFull(error)) throw new Problem('storage-full', `The database's disk is full. ${advice}`);
        throw isOutage(error) ? new Problem('unavailable', `${describeOutage(error)} ${advice}`) : error;
      });
      return reply.code(204).send(undefined);
    },
  );
}
