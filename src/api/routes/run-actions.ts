import { z } from 'zod';
import { FLOWS } from '../../catalogue.js';
import { releaseRun } from '../../jobs/release.js';
import { recipient } from '../../resources/common.js';
import { run } from '../../resources/runs.js';
import { deletion } from '../../resources/standing-data.js';
import { deleteRun, previewDeletion, reissueRun, retryRun, withdrawRun } from '../../store/runs/operator-actions.js';
import { callerOf, MAY_INSPECT, MAY_OPERATE } from '../access.js';
import type { Api, Services } from '../context.js';
import { labelledRecipient, noQuery, runParams as params } from '../parameters.js';

const tags = ['Runs'];

const reason = z
  .string()
  .trim()
  .max(1000)
  .refine((text) => !/(?![\n\r\t])[\p{Cc}\p{Cs}]/u.test(text), 'must not hold control characters')
  .nullish();

const reasonBody = z
  .object({ reason })
  .nullish()
  .meta({ examples: [{ reason: 'The volumes of _A were sent twice' }] });

const reissueBody = z
  .strictObject({
    flows: z.array(z.enum(FLOWS.names)).min(1).optional(),
    recipients: z
      .array(z.union([recipient, labelledRecipient], 'must be { role, id }, or as X:ALFA'))
      .min(1)
      .optional(),
    reason,
    requestId: z.guid().optional().describe('Of your own making. The same request again then makes no second reissue'),
  })
  .nullish()
  .meta({
    description: 'Without `flows` or `recipients`, it is for all of them',
    examples: [{ flows: ['D0400'], recipients: [{ role: 'X', id: 'ALFA' }] }],
  });

export function runActionRoutes(app: Api, { db, queue, screening }: Services): void {
  app.delete(
    '/v1/runs/:n',
    {
      config: MAY_OPERATE,
      schema: {
        tags,
        summary: 'Delete a held or failed run, free its number, and take back the standing data that it merged',
        params,
        response: { 204: z.undefined().describe('Deleted') },
      },
    },
    async (request, reply) => {
      await deleteRun(db, callerOf(request), request.params.n);
      return reply.code(204).send(undefined);
    },
  );

  app.get(
    '/v1/runs/:n/deletion',
    {
      config: MAY_INSPECT,
      schema: {
        tags,
        summary: 'What deleting a run would take back from the standing data',
        params,
        response: { 200: deletion },
      },
    },
    (request) => previewDeletion(db, request.params.n),
  );

  const withReason = { tags, params, body: reasonBody, response: { 200: run } };
  app.post(
    '/v1/runs/:n/release',
    {
      config: MAY_OPERATE,
      schema: { ...withReason, summary: 'Screen a held run again, and publish it; the audit trail keeps the reason' },
    },
    (request) => releaseRun(screening, callerOf(request), request.params.n, request.body?.reason || undefined),
  );

  app.post(
    '/v1/runs/:n/withdraw',
    {
      config: MAY_OPERATE,
      schema: { ...withReason, summary: "Take a published run's files back; recipients see the reason" },
    },
    (request) => withdrawRun(db, callerOf(request), request.params.n, request.body?.reason || undefined),
  );

  app.post(
    '/v1/runs/:n/retry',
    { config: MAY_OPERATE, schema: { tags, summary: 'Run a failed run again', params, response: { 200: run } } },
    async (request) => {
      const changed = await retryRun(db, callerOf(request), request.params.n);
      queue.prompt();
      return changed;
    },
  );

  app.post(
    '/v1/runs/:n/reissue',
    {
      config: MAY_OPERATE,
      schema: {
        tags,
        summary: "Make new files from a published run's stored data",
        params,
        querystring: noQuery,
        body: reissueBody,
        response: { 202: run },
      },
    },
    async (request, reply) => {
      const changed = await reissueRun(db, callerOf(request), request.params.n, request.body ?? {});
      queue.prompt();
      return reply.code(202).send(changed);
    },
  );
}
