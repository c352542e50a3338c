import { z } from 'zod';
import { eraseFromArchive } from '../../jobs/chores.js';
import { run, storage } from '../../resources/runs.js';
import { moveRun, purgeRun } from '../../store/runs/operator-actions.js';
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

  app.get(
    '/v1/storage',
    {
      config: MAY_INSPECT,
      schema: { tags, summary: 'What is where, and how large it is', response: { 200: storage } },
    },
    () => readStorage(db),
  );
}
