import { z } from 'zod';
import { volumesOver } from '../../analysis/volumes/range.js';
import { volumeReply } from '../../resources/analysis.js';
import { date } from '../../resources/common.js';
import { Problem } from '../../resources/problems.js';
import { calendar } from '../../resources/runs.js';
import { readCalendar } from '../../store/runs/calendar.js';
import { callerOf, MAY_READ_FILES, MAY_READ_RUNS } from '../access.js';
import type { Api, Services } from '../context.js';
import { jsonSchemaOf, textForm } from '../openapi.js';
import { dateFilters, dimensions, filters, jsonOrCsv, requireRange, settlementCode } from '../parameters.js';
import { attachment, CSV_TYPE, JSON_TYPE, sendStream, started, wantsCsv } from '../replies.js';
import { endOf } from '../reply-end.js';

const tags = ['History'];
const MOST_VOLUME_DAYS = 400;
const MOST_CALENDAR_DAYS = 1500;

const volumesSchema = {
  tags,
  summary: "Volumes over a range of dates, from each date's current run",
  description:
    'The reply is streamed. One that fails part way is cut off. `X-Missing-Dates` names the dates without a run.',
  querystring: z.strictObject({
    from: date,
    to: date,
    by: dimensions.default([]),
    code: settlementCode.optional().describe("Use each date's run of this code, in place of its current run"),
    against: settlementCode.optional().describe("Add what has changed since each date's run of this code"),
    ...filters,
    format: jsonOrCsv,
  }),
  otherForms: {
    'application/json': jsonSchemaOf(volumeReply),
    'text/csv': textForm('settlement_date,settlement_code,run_number,uncorrected_mwh,corrected_mwh'),
  },
};

export function historyRoutes(app: Api, { db, gate, analyst }: Services): void {
  app.get('/v1/volumes', { config: MAY_READ_FILES, schema: volumesSchema }, async (request, reply) => {
    const caller = callerOf(request);
    const query = { ...request.query, format: wantsCsv(request, request.query.format) ? 'csv' : 'json' } as const;
    requireRange(query, MOST_VOLUME_DAYS);
    const { missingDates, body } = await gate.pass(caller, reply, async () => {
      const { missingDates, text } = await volumesOver(db, caller, query, (task) =>
        endOf(reply).aborted
          ? Promise.reject(new Problem('bad-request', 'The caller has gone.'))
          : analyst.ask('volumesOfDay', caller, task),
      );
      return { missingDates, body: await started(text) };
    });
    reply.header('x-missing-dates', missingDates.join()).type(query.format === 'csv' ? CSV_TYPE : JSON_TYPE);
    if (query.format === 'csv')
      reply.header('content-disposition', attachment(`volumes_${query.from}_${query.to}.csv`));
    return sendStream(request, reply, body);
  });

  app.get(
    '/v1/calendar',
    {
      config: MAY_READ_RUNS,
      schema: {
        tags,
        summary: "Each date's runs, and the settlement codes that it lacks",
        description: 'Without a range, the five weeks up to the latest date that has a run.',
        querystring: z.strictObject({ from: dateFilters.from, to: dateFilters.to }),
        response: { 200: calendar },
      },
    },
    ({ query }) => {
      requireRange(query, MOST_CALENDAR_DAYS);
      return readCalendar(db, query);
    },
  );
}
