import { pipeline, Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { constants, createGzip } from 'node:zlib';
import type { FastifyReply, FastifyRequest } from 'fastify';
import Negotiator from 'negotiator';
import parseRange from 'range-parser';
import { z } from 'zod';
import { FLOWS } from '../../catalogue.js';
import { convert, FORMS, type Form } from '../../flows/forms/convert.js';
import { asRecorded } from '../../flows/layout-file.js';
import type { FlowFile } from '../../resources/files.js';
import { Problem } from '../../resources/problems.js';
import { audit } from '../../store/access/audit.js';
import { describeContent, verifiedBytes } from '../../store/delivery/content.js';
import { getCurrentFile } from '../../store/delivery/files.js';
import { KIB } from '../../support/bytes.js';
import { callerOf, RECIPIENT } from '../access.js';
import type { Api, Services } from '../context.js';
import { attachment, CSV_TYPE } from '../csv-replies.js';
import { textForm } from '../openapi.js';
import { fileParams, flag } from '../parameters.js';

const TEXT_TYPE = 'text/plain; charset=us-ascii';
const AS: Record<Form, { type: string; extension: string }> = {
  pool: { type: TEXT_TYPE, extension: '.txt' },
  zhv: { type: TEXT_TYPE, extension: '.zhv.txt' },
  json: { type: 'application/json; charset=utf-8', extension: '.json' },
  csv: { type: CSV_TYPE, extension: '.csv' },
};

const querystring = z.strictObject({
  format: z
    .enum(FORMS)
    .default('pool')
    .describe('`pool` is the file itself, and the only form to which `Range` applies'),
  rows: z
    .string()
    .regex(/^\w{1,30}$/, 'must be the name or id of a kind of record')
    .optional()
    .describe('For CSV: the kind of record that makes a row'),
  plain: flag.optional().describe('For CSV: leave out the apostrophes that keep text as text in a spreadsheet'),
});

const schema = {
  tags: ['Files'],
  summary: 'Download a file',
  description: 'Takes `If-None-Match`, `Range`, `If-Range` and `Accept-Encoding: gzip`. A withdrawn file gives 410.',
  params: fileParams,
  querystring,
  otherForms: {
    'text/plain': textForm('ZHD|0102211201|D0397001|G|EVAS|X|ALFA|20250206093000||||OPER\n...'),
    'application/json': { type: 'object' },
    'text/csv': textForm('settlement_date,settlement_code,run_number,supplier_id,gsp_group_id,...'),
  },
};

/** Several ranges, or a malformed one, get the whole file, as HTTP allows. */
function rangeOf({ headers }: FastifyRequest, reply: FastifyReply, file: FlowFile): parseRange.Range | undefined {
  const isCurrent = headers['if-range'] === undefined || headers['if-range'] === `"${file.sha256}"`;
  if (!headers.range?.startsWith('bytes=') || !isCurrent) return undefined;
  // A suffix longer than the file means all of it, which the parser takes for unsatisfiable.
  if (Number(/^bytes=-(\d+)$/.exec(headers.range)?.[1]) >= file.bytes) return { start: 0, end: file.bytes - 1 };
  const ranges = parseRange(file.bytes, headers.range, { combine: true });
  if (ranges !== -1) return ranges !== -2 && ranges.length === 1 ? ranges[0] : undefined;
  reply.header('content-range', `bytes */${file.bytes}`);
  throw new Problem('range-not-satisfiable', `The file has ${file.bytes} bytes.`);
}

/** Converting is slow enough to hold up other requests, unless they get a turn in between. */
async function* inTurns(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  for await (const piece of pieces) yield await setImmediate(piece);
}

/** Starts the content, so that whatever can fail at the start does so before a status is sent. */
async function started(pieces: AsyncGenerator<Buffer>): Promise<Readable> {
  const first = await pieces.next();
  const stream = Readable.from(pieces, { objectMode: false });
  if (!first.done) stream.unshift(first.value);
  return stream;
}

export function contentRoutes(app: Api, { db }: Services): void {
  app.get('/v1/files/:id/content', { config: RECIPIENT, schema }, async (request, reply) => {
    const { format, rows, plain } = request.query;
    const file = await getCurrentFile(db, callerOf(request), request.params.id);
    const range = format === 'pool' ? rangeOf(request, reply, file) : undefined;
    const isGzipped = !range && new Negotiator(request).encoding(['gzip', 'identity']) === 'gzip';
    const tag = [file.sha256, format !== 'pool' && format, rows, plain && 'plain'].filter(Boolean).join('-');
    reply.headers({
      etag: `"${tag}${isGzipped ? '-gzip' : ''}"`,
      vary: 'accept-encoding',
      'cache-control': 'private, no-cache',
    });
    const held = request.headers['if-none-match']
      ?.split(',')
      .map((each) => each.trim().replace(/^W\/|-gzip(?="$)/g, ''));
    if (held?.includes(`"${tag}"`) || held?.includes('*')) return reply.code(304).send();

    const stored = await describeContent(db, file);
    const bytes = verifiedBytes(db, file, stored, range);
    const catalogue = asRecorded(FLOWS, stored.layouts);
    const body = await started(
      format === 'pool' ? bytes : inTurns(convert(file.name, bytes, catalogue, format, { rows, plain })),
    );
    if (request.method === 'GET')
      await db.transaction((tx) => audit(tx, callerOf(request), 'file.downloaded', file.name, file.runNumber));
    reply
      .type(AS[format].type)
      .header('content-disposition', attachment(file.name.replace(/\.txt$/, AS[format].extension)));
    if (format === 'pool') reply.header('accept-ranges', 'bytes');
    if (range) reply.code(206).header('content-range', `bytes ${range.start}-${range.end}/${file.bytes}`);
    if (format === 'pool' && !isGzipped)
      reply.header('content-length', range ? range.end - range.start + 1 : file.bytes);
    if (!isGzipped) return reply.send(body);
    // A failure destroys the gzip stream, which Fastify logs and answers by cutting the connection.
    const gzipped = pipeline(body, createGzip({ level: constants.Z_BEST_SPEED, chunkSize: 256 * KIB }), () => {});
    return reply.header('content-encoding', 'gzip').send(gzipped);
  });
}
