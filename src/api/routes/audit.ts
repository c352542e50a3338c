import { z } from 'zod';
import { recipientLabel } from '../../domain/addressee.js';
import { AUDIT_ACTIONS, auditPage, auditVerification } from '../../resources/audit.js';
import { LARGEST_LIMIT } from '../../resources/limits.js';
import { verifyChain } from '../../store/access/audit-chain.js';
import { type AuditFilter, type ListedEntry, listAudit } from '../../store/access/audit-listing.js';
import type { Database } from '../../store/postgres/database.js';
import { csvLine, guarded } from '../../support/csv-text.js';
import { callerOf, MAY_INSPECT } from '../access.js';
import type { Api, Services } from '../context.js';
import { jsonSchemaOf, textForm } from '../openapi.js';
import { cursor, flag, jsonOrCsv, limit, requireRange, runNumber } from '../parameters.js';
import { attachment, CSV_TYPE, sendStream, started, wantsCsv } from '../replies.js';

const tags = ['Audit'];

const CSV_COLUMNS: Record<string, (entry: ListedEntry) => string | number | boolean | null> = {
  id: ({ id }) => id,
  at: ({ at }) => at,
  actor: ({ actor }) => actor,
  key_id: ({ keyId }) => keyId,
  companies: ({ companies }) => companies.map((each) => `${recipientLabel(each)} ${each.name ?? ''}`.trim()).join('; '),
  action: ({ action }) => action,
  run_number: ({ runNumber }) => runNumber,
  subject: ({ subject }) => subject,
  details: ({ details }) => (details === null ? null : JSON.stringify(details)),
  changed_nothing: ({ changedNothing }) => changedNothing,
  chain_position: ({ chainPosition }) => chainPosition,
  hash: ({ hash }) => hash,
};

const csvRow = (entry: ListedEntry): string =>
  csvLine(Object.values(CSV_COLUMNS).map((cellOf) => guarded(String(cellOf(entry) ?? ''))));

/** It reads a page at a time, so that a slow reader holds no connection to the database. */
async function* auditCsv(db: Database, filter: AuditFilter): AsyncGenerator<Uint8Array> {
  let page = await listAudit(db, filter, LARGEST_LIMIT);
  yield Buffer.from(csvLine(Object.keys(CSV_COLUMNS)) + page.entries.map(csvRow).join(''));
  while (page.next) {
    page = await listAudit(db, { ...filter, before: BigInt(page.next) }, LARGEST_LIMIT);
    yield Buffer.from(page.entries.map(csvRow).join(''));
  }
}

const name = z
  .string()
  .max(100)
  .regex(/^\P{Cc}*$/u);

/** A date stands for that time of its day, in UTC. */
function dateOrInstant(timeOfDay: string) {
  const error = 'must be a date, as 2025-01-15, or a time with its zone, as 2025-01-15T09:30:00Z';
  return z
    .union([z.iso.date({ error }), z.iso.datetime({ offset: true, error })], { error })
    .refine((text) => /^[12]/.test(text), error)
    .transform((text) => new Date(text.includes('T') ? text : `${text}T${timeOfDay}Z`));
}

const listSchema = {
  tags,
  summary: 'Who did what and when, the latest first',
  description:
    'As CSV, the whole selection is streamed, whatever `limit` says. A reply that fails part way is cut off.',
  querystring: z.strictObject({
    action: z.enum(AUDIT_ACTIONS).optional(),
    run: runNumber.optional(),
    actor: name.optional().describe('The whole name of whoever acted'),
    key: name
      .optional()
      .describe("Part of a key's name or id, or of a company that it opens: what it did, and what was done to it"),
    changed: flag
      .optional()
      .describe('`true` leaves out downloads, acknowledgements, and standing data that changed nothing'),
    from: dateOrInstant('00:00:00.000').optional().describe('The first day, in UTC, or the first instant'),
    to: dateOrInstant('23:59:59.999').optional().describe('The last day, in UTC, or the last instant'),
    before: cursor.optional(),
    limit,
    format: jsonOrCsv,
  }),
  otherForms: { 'application/json': jsonSchemaOf(auditPage), 'text/csv': textForm(Object.keys(CSV_COLUMNS).join()) },
};

const verificationSchema = {
  tags,
  summary: 'Check that no entry for a change has been altered, removed or moved',
  querystring: z.strictObject({
    head: z
      .string()
      .regex(/^[0-9a-f]{64}$/i, 'must be a hash of 64 hexadecimal digits')
      .toLowerCase()
      .optional()
      .describe('A hash that was noted earlier, and must still be in the chain'),
  }),
  response: { 200: auditVerification },
};

export function auditRoutes(app: Api, { db, gate }: Services): void {
  app.get('/v1/audit', { config: MAY_INSPECT, schema: listSchema }, async (request, reply) => {
    const { query } = request;
    requireRange({ from: query.from?.toISOString(), to: query.to?.toISOString() });
    if (!wantsCsv(request, query.format)) return listAudit(db, query, query.limit);
    const body = await gate.pass(callerOf(request), reply, () => started(auditCsv(db, query)));
    return sendStream(request, reply.type(CSV_TYPE).header('content-disposition', attachment('audit.csv')), body);
  });

  app.get('/v1/audit/verification', { config: MAY_INSPECT, schema: verificationSchema }, (request, reply) =>
    gate.pass(callerOf(request), reply, () => verifyChain(db, request.query.head)),
  );
}
