import { z } from 'zod';
import { KEY_KINDS } from './callers.js';
import { instant, recipient, runNumber } from './common.js';

export const identity = z.object({
  kind: z.enum(KEY_KINDS),
  name: z.string().meta({ examples: ['Alfa Energy billing'] }),
  recipient: recipient.nullable(),
});
export type Identity = z.infer<typeof identity>;

export const whoami = identity.extend({
  installation: z.uuid().describe('Tells this service from another, such as a test one'),
});

export const apiKey = identity.extend({
  id: z.uuid(),
  createdAt: instant,
  revokedAt: instant.nullable(),
  lastUsedAt: instant.nullable().describe('To the minute'),
  companyName: z.string().nullable().describe("The recipient's, if the standing data has it in that role"),
});
export type ApiKey = z.infer<typeof apiKey>;

export const newApiKey = apiKey.extend({ key: z.string().describe('Shown this once'), warning: z.string().nullable() });
export type NewApiKey = z.infer<typeof newApiKey>;

export const apiKeyList = z.object({ keys: z.array(apiKey) });

export const AUDIT_ACTIONS = [
  'standing-data.replaced',
  'standing-data.merged',
  'run.submitted',
  'run.refused',
  'run.held',
  'run.published',
  'run.failed',
  'run.released',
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
  'key.revoked',
] as const;
export type AuditAction = (typeof AUDIT_ACTIONS)[number];

export const auditPage = z.object({
  entries: z.array(
    z.object({
      id: z.string(),
      at: instant,
      actor: z.string().describe("The key's name, or `svaa` for the service itself"),
      keyId: z.uuid().nullable(),
      action: z.string().meta({ examples: ['run.released'] }),
      runNumber: runNumber.nullable(),
      subject: z.string().meta({ examples: ['run 1042'] }),
    }),
  ),
  next: z.string().nullable().describe('Pass it as `before` for earlier entries'),
});
export type AuditPage = z.infer<typeof auditPage>;
