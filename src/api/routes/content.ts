import type { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import Negotiator from 'negotiator';
import parseRange from 'range-parser';
import { z } from 'zod';
import { FORMS, type Form } from '../../flows/forms/convert.js';
import { type Caller, isStaff } from '../../resources/callers.js';
import type { FlowFile } from '../../resources/files.js';
import { Problem } from '../../resources/problems.js';
import { SECTIONS_TYPE } from '../../resources/sections-form.js';
import { getFile, requireNotWithdrawn } from '../../store/delivery/files.js';
import { openContent } from '../../store/delivery/open-content.js';
import { type StoredContent, verifiedBytes, verifiedSections } from '../../store/delivery/verify.js';
import { gzipped } from '../../support/gzip.js';
import { callerOf, MAY_READ_FILES } from '../access.js';
import type { Api, Services } from '../context.js';
import { textForm } from '../openapi.js';
import { fileParams, flag } from '../parameters.js';
import { attachment, CSV_TYPE, JSON_TYPE, sendStream, started } from '../replies.js';

const TEXT_TYPE = 'text/plain; charset=us-ascii';
const AS: Record<Form | 'sections', { type: string; extension: string }> = {
  pool: { type: TEXT_TYPE, extension: '.txt' },
  sections: { type: SECTIONS_TYPE, extension: '.sections' },
  zhv: { type: TEXT_TYPE, extension: '.zhv.txt' },
  json: { type: JSON_TYPE, extension: '.json' },
  csv: { type: CSV_TYPE, extension: '.csv' },
};

export const withdrawnToo = flag.optional().describe('For admins, operators and auditors: give a withdrawn file too');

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
  withdrawn: withdrawnToo,
});

const schema = {
  tags: ['Files'],
  summary: 'Download a file',
  description:
    'Takes `If-Match`, `If-None-Match`, `Range`, `If-Range` and `Accept-Encoding: gzip`. A withdrawn or purged file gives 410.',
  otherStatuses: { 206: 'The range that was asked for', 304: 'The caller has it already' },
  params: fileParams,
  querystring,
  otherForms: {
    'text/plain': textForm('ZHD|0102211201|D0397001|G|EVAS|X|ALFA|20250206093000||||OPER\n...'),
    [SECTIONS_TYPE]: { type: 'string', format: 'binary' },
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

/** Whether the header lists the entity tag. A weak tag counts only where `mayBeWeak` allows it. */
function namesTag(header: string | undefined, tag: string, mayBeWeak: boolean): boolean {
  const tags = header?.split(',').map((each) => each.trim().replace(/-gzip(?="$)/, '')) ?? [];
  return tags.includes('*') || tags.includes(`"${tag}"`) || (mayBeWeak && tags.includes(`W/"${tag}"`));
}

/** Staff may ask for a withdrawn file, since that is what a dispute is about. The flag does nothing for anyone else. */
export const requireDownloadable = (file: FlowFile, caller: Caller, withdrawn: boolean | undefined): FlowFile =>
  withdrawn && isStaff(caller) ? file : requireNotWithdrawn(file);

/** Each download is in the log, also when the audit trail cannot be written. */
export function recordDownloads(
  request: FastifyRequest,
  { downloads }: Services,
  files: readonly Pick<FlowFile, 'name' | 'runNumber'>[],
): Promise<void> | undefined {
  if (request.method !== 'GET') return undefined;
  request.log.info({ files: files.map(({ name }) => name), keyId: callerOf(request).keyId }, 'downloaded');
  return downloads.record(callerOf(request), files);
}

export function contentRoutes(app: Api, services: Services): void {
  const { db, gate, converter } = services;
  app.get('/v1/files/:id/content', { config: MAY_READ_FILES, schema }, async (request, reply) => {
    const {
      headers,
      method,
      query: { format, rows, plain, withdrawn },
    } = request;
    const caller = callerOf(request);
    const file = requireDownloadable(await getFile(db, caller, request.params.id), caller, withdrawn);

    const accepted = new Negotiator(request);
    // A caller must name this type, since one that accepts `application/*` has always been given the file itself.
    const form = format === 'pool' && accepted.mediaType() === SECTIONS_TYPE ? 'sections' : format;
    // The conditions come in the order of RFC 9110: If-Match, If-None-Match, and then Range, which only GET takes.
    const tag = [file.sha256, form !== 'pool' && form, rows, plain && 'plain'].filter(Boolean).join('-');
    if (headers['if-match'] !== undefined && !namesTag(headers['if-match'], tag, false))
      throw new Problem('precondition-failed', `${file.name} has the entity tag "${tag}".`);
    const isUnchanged = namesTag(headers['if-none-match'], tag, true);
    const range = form === 'pool' && method === 'GET' && !isUnchanged ? rangeOf(request, reply, file) : undefined;
    const isGzipped = !range && form !== 'sections' && accepted.encoding(['gzip', 'identity']) === 'gzip';
    reply.headers({
      etag: `"${tag}${isGzipped ? '-gzip' : ''}"`,
      vary: 'accept, accept-encoding',
      'cache-control': 'private, no-cache',
    });
    if (isUnchanged) return reply.code(304).send();

    async function start(inForm: (stored: StoredContent) => AsyncGenerator<Uint8Array>): Promise<Readable> {
      const pieces = inForm(await openContent(db, file));
      return started(isGzipped ? gzipped(pieces) : pieces);
    }
    const body = await (form === 'pool' || form === 'sections'
      ? start((stored) => (form === 'pool' ? verifiedBytes(stored, range) : verifiedSections(stored)))
      : gate.pass(caller, reply, () => start((stored) => converter.convert(stored, form, { rows, plain }))));
    await recordDownloads(request, services, [file]);
    reply
      .type(AS[form].type)
      .header('content-disposition', attachment(file.name.replace(/\.txt$/, AS[form].extension)));
    if (form === 'pool') reply.header('accept-ranges', 'bytes');
    if (range) reply.code(206).header('content-range', `bytes ${range.start}-${range.end}/${file.bytes}`);
    if (isGzipped) reply.header('content-encoding', 'gzip');
    else if (form === 'pool') reply.header('content-length', range ? range.end - range.start + 1 : file.bytes);
    return sendStream(request, reply, body);
  });
}
