import { z } from 'zod';
import { AUDIT_ACTIONS, auditPage } from '../../resources/access.js';
import { listAudit } from '../../store/access/audit.js';
import { MAY_INSPECT } from '../access.js';
import type { Api, Services } from '../context.js';
import { cursor, flag, limit, runNumber } from '../parameters.js';

const schema = {
  tags: ['Audit'],
  summary: 'Who did what and when, the latest first',
  querystring: z.strictObject({
    action: z.enum(AUDIT_ACTIONS).optional(),
    run: runNumber.optional(),
    actor: z
      .string()
      .max(100)
      .regex(/^\P{Cc}*$/u)
      .optional(),
    changed: flag
      .optional()
      .describe('`true` leaves out downloads, acknowledgements, and standing data that changed nothing'),
    before: cursor.optional(),
    limit,
  }),
  response: { 200: auditPage },
};

export function auditRoutes(app: Api, { db }: Services): void {
  app.get('/v1/audit', { config: MAY_INSPECT, schema }, ({ query }) => listAudit(db, query));
}
