import { z } from 'zod';
import { auditDetails } from './audit-details.js';
import { KEY_KINDS } from './callers.js';
import { count, instant, recipient, runNumber } from './common.js';
import { keyHolder } from './provenance.js';

export const company = z.object({
  ...recipient.shape,
  name: z.string().nullable().describe('Null if the standing data has no such id in that role'),
});
export type Company = z.infer<typeof company>;

export const identity = z.object({
  kind: z.enum(KEY_KINDS),
  name: z.string().meta({ examples: ['Alfa Energy billing'] }),
  recipients: z.array(recipient).describe('The ids that a recipient key opens, with suppliers first'),
  companies: z.array(company).describe('The same ids, with their names'),
  recipient: recipient.nullable().describe('Null unless it has just one id'),
  expiresAt: instant.nullable(),
  stopsAt: instant.nullable().describe('Its expiry, or the end of its overlap with its successor if that is sooner'),
});
export type Identity = z.infer<typeof identity>;

export const whoami = identity.extend({
  keyId: z.uuid().nullable().describe('Null for SVAA_ADMIN_KEY'),
  recipient: recipient.nullable().describe('Only the first of `recipients`, for clients that know of one'),
  installation: z
    .uuid()
    .describe('Tells this service from another, such as a test one. Each set of several ids is given its own'),
});
export type Whoami = z.infer<typeof whoami>;

/** What a client needs of the reply. A service of 1.0 or 1.1 gives no `recipients`. */
export const whoamiOfAnyRelease = whoami
  .pick({ kind: true, installation: true, recipient: true })
  .extend({ recipients: whoami.shape.recipients.optional() })
  .transform(({ recipient, recipients, ...rest }) => ({
    ...rest,
    recipients: recipients ?? (recipient ? [recipient] : []),
  }));

const keyStatus = z.enum(['working', 'expired', 'replaced', 'revoked']);
export type KeyStatus = z.infer<typeof keyStatus>;

export const apiKey = identity.extend({
  id: z.uuid(),
  status: keyStatus.describe('A key that has been rotated is `working` until `stopsAt`, and then `replaced`'),
  createdAt: instant,
  createdBy: keyHolder.nullable().describe('The key that made it'),
  revokedAt: instant.nullable(),
  lastUsedAt: instant.nullable().describe('To the minute'),
  companyName: z.string().nullable().describe('That of `recipient`, if the standing data has it in that role'),
  replaces: z.uuid().nullable(),
  replacedBy: z.uuid().nullable(),
});
export type ApiKey = z.infer<typeof apiKey>;

export const newApiKey = apiKey.extend({ key: z.string().describe('Shown this once'), warning: z.string().nullable() });
export type NewApiKey = z.infer<typeof newApiKey>;

export const apiKeyList = z.object({ keys: z.array(apiKey) });

export const revocation = z
  .object({
    replacedBy: z.uuid(),
    successors: z.array(apiKey).describe('The key that replaced it, the one that replaced that, and so on'),
    warning: z.string().nullable(),
  })
  .describe('Revoked. It had been rotated, and its successors are left as they were');
export type Revocation = z.infer<typeof revocation>;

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
