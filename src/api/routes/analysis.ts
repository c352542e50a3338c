import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import type { Analysis, AnswerOf, QueryOf } from '../../analysis/analysis-thread.js';
import { reconcile } from '../../analysis/reconcile/run.js';
import {
  type Comparison,
  comparison,
  DIMENSIONS,
  dayVolumes,
  explanation,
  periodVolumes,
  reconciliation,
} from '../../resources/analysis.js';
import { runShape } from '../../resources/screening.js';
import { csvLine, guarded, snakeCase } from '../../support/csv-text.js';
import { callerOf, MAY_INSPECT, MAY_READ_FILES, MAY_READ_RUNS } from '../access.js';
import type { Api, Services } from '../context.js';
import { textForm } from '../openapi.js';
import {
  bmUnit,
  ccc,
  dimensions,
  filters,
  jsonOrCsv,
  limit,
  runParams as params,
  period,
  runNumber,
  unitFilters,
  wholeNumber,
} from '../parameters.js';
import { sendCsv, wantsCsv } from '../replies.js';

const tags = ['Analysis'];
const compareQuery = z.strictObject({
  by: dimensions.default([...DIMENSIONS]),
  ...filters,
  period: period.optional(),
  limit: wholeNumber(1, 10_000, 100).default(100),
  offset: wholeNumber(0, 250_000, 0).default(0),
  format: jsonOrCsv.describe('Or by Accept. For CSV, `X-Total-Count` gives the rows in all'),
});

function asCsv({ by, changes }: Comparison): string {
  const amounts = ['before', 'after', 'change', 'dueToVolume', 'dueToCorrection'] as const;
  const rows = changes.map((row) => [
    ...by.map((key) => guarded(String(row[key]))),
    row.presence,
    ...amounts.map((key) => row[key]),
  ]);
  return [[...by, 'presence', ...amounts].map(snakeCase), ...rows].map(csvLine).join('');
}

export function analysisRoutes(app: Api, { db, gate, analyst }: Services): void {
  function ask<Name extends Analysis>(reply: FastifyReply, name: Name, query: QueryOf<Name>): Promise<AnswerOf<Name>> {
    const caller = callerOf(reply.request);
    return gate.pass(caller, reply, () => analyst.ask(name, caller, query));
  }

  app.get(
    '/v1/runs/:n/explain',
    {
      config: MAY_READ_FILES,
      schema: {
        tags,
        summary: 'How a corrected volume in D0400 came about',
        params,
        querystring: z.strictObject({ supplier: unitFilters.supplier, bmUnit, ccc, period }),
        response: { 200: explanation },
      },
    },
    ({ params, query }, reply) => ask(reply, 'explain', { ...query, runNumber: params.n }),
  );

  app.get(
    '/v1/runs/:n/compare/:m',
    {
      config: MAY_READ_FILES,
      schema: {
        tags,
        summary: 'What moved from run n to run m, largest first',
        params: params.extend({ m: runNumber }),
        querystring: compareQuery,
        response: { 200: comparison },
        otherForms: { 'text/csv': textForm('supplier,presence,before,after,change,due_to_volume,due_to_correction') },
      },
    },
    async (request, reply) => {
      const {
        params: { n, m },
        query: { format, ...query },
      } = request;
      const answer = await ask(reply, 'compare', { ...query, beforeRun: n, afterRun: m });
      reply.header('x-total-count', answer.changeCount);
      return wantsCsv(request, format) ? sendCsv(reply, `compare_${n}_${m}.csv`, asCsv(answer)) : reply.send(answer);
    },
  );

  app.get(
    '/v1/runs/:n/reconciliation',
    {
      config: MAY_INSPECT,
      schema: {
        tags,
        summary: "Whether a run's stored files agree with each other and with the takes",
        params,
        response: { 200: reconciliation },
      },
    },
    (request, reply) => {
      const caller = callerOf(request);
      return gate.pass(caller, reply, () => reconcile(db, analyst, caller, request.params.n));
    },
  );

  app.get(
    '/v1/runs/:n/shape',
    {
      config: MAY_READ_RUNS,
      schema: {
        tags,
        summary: 'The day of the market, or of a part of it, beside those of the runs that it was screened against',
        params,
        querystring: z.strictObject({
          ...unitFilters,
          period: period.optional().describe('For `bmUnits`; by default the whole day'),
          measure: z.enum(['import', 'export']).default('import'),
        }),
        response: { 200: runShape },
      },
    },
    ({ params, query }, reply) => ask(reply, 'shapeOfRun', { ...query, runNumber: params.n }),
  );

  app.get(
    '/v1/runs/:n/volumes',
    {
      config: MAY_READ_FILES,
      schema: {
        tags,
        summary: "A supplier's day, before and after correction",
        params,
        querystring: z.strictObject(filters),
        response: { 200: dayVolumes },
      },
    },
    ({ params, query }, reply) => ask(reply, 'dayVolumes', { ...query, runNumber: params.n }),
  );

  app.get(
    '/v1/runs/:n/volumes/:period',
    {
      config: MAY_READ_FILES,
      schema: {
        tags,
        summary: "The BM Units and classes in one period of a supplier's day",
        params: params.extend({ period }),
        querystring: z.strictObject({ ...filters, limit }),
        response: { 200: periodVolumes },
      },
    },
    ({ params, query }, reply) => ask(reply, 'periodVolumes', { ...query, runNumber: params.n, period: params.period }),
  );
}
