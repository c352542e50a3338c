import { z } from 'zod';
import { factorsOfRun } from '../../analysis/factors.js';
import { RUN_STATES } from '../../domain/run-states.js';
import { run, runFactors, runPage } from '../../resources/runs.js';
import { screening, VERDICTS } from '../../resources/screening.js';
import { getRun, listRuns } from '../../store/runs/listing.js';
import { getScreening } from '../../store/runs/screenings.js';
import { authenticate, MAY_READ_RUNS } from '../access.js';
import type { Api, Services } from '../context.js';
import { dateFilters, flag, limit, runParams as params, requireRange, runNumber, wholeNumber } from '../parameters.js';
import { RunWaits } from '../run-waits.js';

const tags = ['Runs'];

const listQuery = z.strictObject({
  state: z.enum(RUN_STATES).optional(),
  verdict: z.enum(VERDICTS).optional(),
  archived: flag.optional(),
  ...dateFilters,
  before: runNumber.optional(),
  limit,
});

const waitQuery = z.object({
  wait: wholeNumber(0, 60, 30)
    .default(0)
    .describe('Seconds to wait, up to 60, while the run or a reissue of it is under way'),
});

export function runRoutes(app: Api, services: Services): void {
  const { db, intake } = services;
  const waits = new RunWaits(db);
  app.addHook('preClose', async () => waits.close());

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
    {
      config: MAY_READ_RUNS,
      schema: { tags, summary: 'Read a run', params, querystring: waitQuery, response: { 200: run } },
    },
    async (request, reply) => {
      await waits.untilAtRest(request.params.n, request.query.wait, reply);
      // The key may have stopped during the wait.
      if (request.query.wait > 0) await authenticate(request, services);
      return getRun(db, request.params.n);
    },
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
}
