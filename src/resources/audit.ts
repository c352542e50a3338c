import { z } from 'zod';
import { apiKey, company } from './access.js';
import { auditDetails } from './audit-details.js';
import { count, instant, runNumber } from './common.js';

export const AUDIT_ACTIONS = [
  'standing-data.replaced',
  'standing-data.merged',
  'standing-data.taken-back',
  'run.submitted',
  'run.refused',
  'run.held',
  'run.published',
  'run.failed',
  'run.released',
  'run.release-stopped',
  'run.retried',
  'run.withdrawn',
  'run.deleted',
  'run.reissued',
  'run.archived',
  'run.restored',
  'run.purged',
  'reissue.published',
  'reissue.failed',
  'file.downloaded',
  'file.acknowledged',
  'key.created',
  'key.rotated',
  'key.revoked',
  'archive.adopted',
  'service.configured',
] as const;
export type AuditAction = (typeof AUDIT_ACTIONS)[number];

const keyDetails = z.object({
  key: apiKey.pick({ id: true, kind: true, name: true, companies: true, expiresAt: true }),
  replacedBy: z.uuid().nullable(),
  overlapEndsAt: instant,
});

export const auditEntry = z.object({
  id: z.string(),
  at: instant,
  actor: z.string().describe("The key's name, or `svaa` for the service itself"),
  keyId: z.uuid().nullable(),
  companies: z.array(company).describe('Those that the key opens, under their present names'),
  action: z.string().meta({ examples: ['run.released'] }),
  runNumber: runNumber.nullable(),
  subject: z.string().meta({ examples: ['run 1042'] }),
  details: auditDetails
    .extend(keyDetails.partial().shape)
    .nullable()
    .describe('Null if it has none, as in every entry of 1.0 and 1.1'),
  changedNothing: z.boolean().describe('It is for an upload whose rows were all stored already'),
  chainPosition: z
    .int()
    .nullable()
    .describe('From 1, in the order of the commits. Null, like `hash`, outside the chain'),
  hash: z
    .string()
    .nullable()
    .describe('Of this entry and the hash before it. Downloads and acknowledgements have none'),
});
export type AuditEntry = z.infer<typeof auditEntry>;

export const auditPage = z.object({
  entries: z.array(auditEntry),
  next: z.string().nullable().describe('Pass it as `before` for earlier entries'),
});
export type AuditPage = z.infer<typeof auditPage>;

const chainFault = z.enum(['changed', 'missing', 'unchained', 'unknown-head']);
export type ChainFault = z.infer<typeof chainFault>;

export const auditVerification = z.object({
  ok: z.boolean(),
  entries: count.describe('In the chain'),
  head: z.string().nullable().describe("The last entry's hash. Keep it elsewhere, and pass it as `head` next time"),
  firstBad: z.string().nullable().describe('The id of the first entry that is at fault'),
  fault: chainFault.nullable(),
});
export type AuditVerification = z.infer<typeof auditVerification>;
