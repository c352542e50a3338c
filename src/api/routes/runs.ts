import { z } from 'zod';
import { factorsOfRun } from '../../analysis/factors.js';
import { FLOWS } from '../../catalogue.js';
import { RUN_STATES } from '../../domain/run-states.js';
import { recipient } from '../../resources/common.js';
import { run, runFactors, runPage } from '../../resources/runs.js';
import { screening, VERDICTS } from '../../resources/screening.js';
import { getRun, listRuns } from '../../store/runs/listing.js';
import { deleteRun, reissueRun, releaseRun, retryRun, withdrawRun } from '../../store/runs/operator-actions.js';
import { getScreening } from '../../store/runs/screenings.js';
import { callerOf, MAY_OPERATE, MAY_READ_RUNS } from '../access.js';
import type { Api, Services } from '../context.js';
import {
  dateFilters,
  flag,
  labelledRecipient,
  limit,
  noQuery,
  runParams as params,
  requireRange,
  runNumber,
} from '../parameters.js';

const tags = ['Runs'];

const listQuery = z.strictObject({
  state: z.enum(RUN_STATES).optional(),
  verdict: z.enum(VERDICTS).optional(),
  archived: flag.optional(),
  ...dateFilters,
  before: runNumber.optional(),
  limit,
});

const reasonBody = z
  .object({
    reason: z
      .string()
      .trim()
      .max(1000)
      .refine((text) => !/(?![\n\r\t])[\p{Cc}\p{Cs}]/u.test(text), 'must not hold control characters')
      .nullish(),
  })
  .nullish()
  .meta({ examples: [{ reason: 'The volumes of _A were sent twice' }] });

const reissueBody = z
  .strictObject({
    flows: z.array(z.enum(FLOWS.names)).min(1).optional(),
    recipients: z
      .array(z.union([recipient, labelledRecipient], 'must be { role, id }, or as X:ALFA'))
      .min(1)
      .optional(),
  })
  .nullish()
  .meta({
    description: 'What is left out is not narrowed',
    examples: [{ flows: ['D0400'], recipients: [{ role: 'X', id: 'ALFA' }] }],
  });

export function runRoutes(app: Api, { db, queue, intake }: Services): void {
  app.get(
    '/v1/runs',
    {
      config: MAY_READ_RUNS,
      schema: {
        tags,
        summary: 'List runs, the highest number first',
        querystring: listQuery,
        response: { 200: runPage },
      },
    },
    ({ query }) => {
      requireRange(query);
      return listRuns(db, query);
    },
  );

  app.get(
    '/v1/runs/:n',
    { config: MAY_READ_RUNS, schema: { tags, summary: 'Read a run', params, response: { 200: run } } },
    (request) => getRun(db, request.params.n),
  );

  app.get(
    '/v1/runs/:n/factors',
    {
      config: MAY_READ_RUNS,
      schema: { tags, summary: "A run's correction factors", params, response: { 200: runFactors } },
    },
    (request) => factorsOfRun(db, request.params.n, intake.settings.usualFactors),
  );

  app.get(
    '/v1/runs/:n/screening',
    {
      config: MAY_READ_RUNS,
      schema: { tags, summary: "A run's verdict, and the findings behind it", params, response: { 200: screening } },
    },
    (request) => getScreening(db, request.params.n),
  );

  app.delete(
    '/v1/runs/:n',
    {
      config: MAY_OPERATE,
      schema: {
        tags,
        summary: 'Delete a held or failed run, and free its number',
        params,
        response: { 204: z.undefined().describe('Deleted') },
      },
    },
    async (request, reply) => {
      await deleteRun(db, callerOf(request), request.params.n);
      return reply.code(204).send(undefined);
    },
  );

  for (const [action, summary, act] of [
    ['release', 'Publish a held run; the audit trail keeps the reason', releaseRun],
    ['withdraw', "Take a published run's files back; recipients see the reason", withdrawRun],
  ] as const) {
    app.post(
      `/v1/runs/:n/${action}`,
      { config: MAY_OPERATE, schema: { tags, summary, params, body: reasonBody, response: { 200: run } } },
      (request) => act(db, callerOf(request), request.params.n, request.body?.reason || undefined),
    );
  }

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
