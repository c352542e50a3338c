import { z } from 'zod';
import { run, storage } from '../../resources/runs.js';
import { adoptArchive } from '../../store/runs/archive-adoption.js';
import { moveRun, purgeRun } from '../../store/runs/operator-actions.js';
import { eraseFromArchive } from '../../store/runs/purging.js';
import { readStorage } from '../../store/statistics.js';
import { within } from '../../support/deadline.js';
import { callerOf, MAY_ADMINISTER, MAY_INSPECT, MAY_OPERATE } from '../access.js';
import type { Api, Services } from '../context.js';
import { noQuery, runParams } from '../parameters.js';

const tags = ['Archive'];
/** A purge waits this long for the archive. After that, its chore sees to it. */
const ERASURE_WAIT_MS = 5000;

export function archiveRoutes(app: Api, { db, queue }: Services): void {
  for (const [kind, summary] of [
    ['archive', "Move a run's bulk to the archive"],
    ['restore', "Bring a run's bulk back into Postgres"],
  ] as const) {
    app.post(
      `/v1/runs/:n/${kind}`,
      {
        config: MAY_OPERATE,
        schema: { tags, summary, params: runParams, querystring: noQuery, response: { 202: run } },
      },
      async (request, reply) => {
        const changed = await moveRun(db, request.params.n, kind);
        queue.prompt();
        return reply.code(202).send(changed);
      },
    );
  }

  const response = {
    200: z.object({
      runNumber: z.int(),
      isErasedFromArchive: z.boolean().describe('If not, that is tried until it is'),
    }),
  };
  app.post(
    '/v1/runs/:n/purge',
    {
      config: MAY_ADMINISTER,
      schema: {
        tags,
        summary: 'Erase a published or withdrawn run for good',
        params: runParams,
        querystring: noQuery,
        response,
      },
    },
    async (request) => {
      const runNumber = request.params.n;
      await purgeRun(db, callerOf(request), runNumber);
      const isErasedFromArchive = await within(ERASURE_WAIT_MS, 'Erasing', eraseFromArchive(db, runNumber)).then(
        () => true,
        () => false,
      );
      return { runNumber, isErasedFromArchive };
    },
  );

  app.post(
    '/v1/storage/adopt',
    {
      config: MAY_ADMINISTER,
      schema: {
        tags,
        summary: 'After a loss, accept the place that SVAA_ARCHIVE_URL names as the archive',
        querystring: z.strictObject({
          confirm: z.enum(['true', 'false']).default('false').describe('Without it, nothing is changed'),
        }),
        response: {
          200: z.object({
            lostRuns: z.array(z.int()).describe('The archived runs that the place does not hold'),
            isAdopted: z.boolean(),
          }),
        },
      },
    },
    async (request) => {
      const isAdopted = request.query.confirm === 'true';
      const lostRuns = await adoptArchive(db, callerOf(request), isAdopted);
      queue.prompt();
      return { lostRuns, isAdopted };
    },
  );

  app.get(
    '/v1/storage',
    {
      config: MAY_INSPECT,
      schema: { tags, summary: 'What is where, and how large it is', response: { 200: storage } },
    },
    () => readStorage(db),
  );
}
