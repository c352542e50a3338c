import { z } from 'zod';
import { AUDIT_ACTIONS, auditPage } from '../../resources/access.js';
import { listAudit } from '../../store/access/audit.js';
import { ADMIN } from '../access.js';
import type { Api, Services } from '../context.js';
import { cursor, limit, runNumber } from '../parameters.js';

const schema = {
  tags: ['Audit'],
  summary: 'Who did what and when, the latest first',
  querystring: z.strictObject({
    action: z.enum(AUDIT_ACTIONS).optional(),
    run: runNumber.optional(),
    before: cursor.optional(),
    limit,
  }),
  response: { 200: auditPage },
};

export function auditRoutes(app: Api, { db }: Services): void {
  app.get('/v1/audit', { config: ADMIN, schema }, ({ query }) => listAudit(db, query));
}
