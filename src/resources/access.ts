import { z } from 'zod';
import { KEY_KINDS } from './callers.js';
import { instant, recipient } from './common.js';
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
