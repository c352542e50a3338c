import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { type Columns, columnsOf, effectiveOn, STANDING_KINDS, type StandingKind } from '../../domain/standing-data.js';
import { tableLine } from '../../domain/table-text.js';
import { tableFileName } from '../../inputs/standing/file-names.js';
import { columnNames } from '../../inputs/standing/shapes.js';
import { date } from '../../resources/common.js';
import { LIMITS } from '../../resources/limits.js';
import { Problem } from '../../resources/problems.js';
import { standingOutcome, standingRows } from '../../resources/standing-data.js';
import { loadStandingData } from '../../store/standing/standing-data.js';
import { csvLine } from '../../support/csv-text.js';
import { printable } from '../../support/wording.js';
import { callerOf, MAY_READ_STANDING_DATA, MAY_SUBMIT } from '../access.js';
import type { Api, Services } from '../context.js';
import { jsonSchemaOf, multipartForm, textForm } from '../openapi.js';
import { noQuery } from '../parameters.js';
import { sendCsv, wantsCsv } from '../replies.js';
import { sentName, type UploadRules, type Uploads } from '../uploads.js';

const tags = ['Standing data'];
const params = z.object({ kind: z.enum(STANDING_KINDS) });
const CSV_FORM = {
  'text/csv': textForm(
    'supplier_id,supplier_name,bsc_party_id,effective_from,effective_to\nALFA,Alfa Energy Ltd,ALFA,2024-01-01,',
  ),
};

const RULES: UploadRules = {
  mostBytes: LIMITS.standingUploadBytes,
  noun: 'a standing-data upload',
  nameOf: (part) => sentName(part) ?? printable(`${part.fieldname.replace(/\.csv$/, '')}.csv`),
};

function bodyName({ headers }: FastifyRequest, kind: StandingKind): string {
  const type = headers['content-type'] ?? '';
  if (/^application\/json\b/i.test(type)) return tableFileName(kind).replace('.csv', '.json');
  if (/^(text\/|application\/(vnd\.|(x-)?gzip))/i.test(type)) return tableFileName(kind);
  throw new Problem('unsupported-media-type', 'Send the table as text/csv or application/json.');
}

const asCsv = (kind: StandingKind, rows: readonly Columns[]): string =>
  csvLine(columnNames(kind)) + rows.map(tableLine).join('');

export function standingDataRoutes(app: Api, { db, intake }: Services, uploads: Uploads): void {
  for (const [method, mode, verb] of [
    ['PUT', 'replace', 'Replace'],
    ['POST', 'merge', 'Add or change rows of'],
  ] as const) {
    const change = (request: FastifyRequest, wholeBodyName?: string) =>
      uploads.receive(request, { ...RULES, wholeBodyName }, (files) => {
        if (files.length === 0) throw new Problem('unprocessable', 'The upload has no file. Send at least one table.');
        return intake.changeStandingData(callerOf(request), files, mode);
      });
    const common = { tags, querystring: noQuery, response: { 200: standingOutcome } };
    app.route({
      method,
      url: '/v1/standing-data/:kind',
      config: MAY_SUBMIT,
      schema: {
        ...common,
        summary: `${verb} one table`,
        params,
        streamedBody: { ...CSV_FORM, 'application/json': jsonSchemaOf(standingRows) },
      },
      handler: async (request) => change(request, bodyName(request, request.params.kind)),
    });
    app.route({
      method,
      url: '/v1/standing-data',
      config: MAY_SUBMIT,
      schema: {
        ...common,
        summary: `${verb} several tables together`,
        description: "The files, Elexon's exports included, are told apart by their names.",
        streamedBody: multipartForm([], ['standing']),
      },
      handler: (request) => change(request),
    });
  }

  app.get(
    '/v1/standing-data/:kind',
    {
      config: MAY_READ_STANDING_DATA,
      schema: {
        tags,
        summary: 'Read a table, as JSON or, by Accept, as CSV',
        params,
        querystring: z.strictObject({ on: date.optional().describe('Only the rows effective on this day') }),
        response: { 200: standingRows },
        otherForms: CSV_FORM,
      },
    },
    async (request, reply) => {
      const {
        params: { kind },
        query: { on },
      } = request;
      const { data } = await loadStandingData(db);
      const rows = columnsOf(on ? effectiveOn(data, on) : data, kind);
      return wantsCsv(request) ? sendCsv(reply, tableFileName(kind), asCsv(kind, rows)) : reply.send(rows);
    },
  );
}
