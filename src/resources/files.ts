import { z } from 'zod';
import { count, date, instant, recipient, runNumber } from './common.js';

export const fileId = z
  .string()
  .regex(/^\d{1,10}$/, 'must be up to ten digits')
  .meta({ examples: ['0102211201'] });

export const flowFile = z.object({
  id: fileId,
  // A client writes the file under this name, so it can never be a path.
  name: z
    .string()
    .regex(/^\w+\.txt$/)
    .meta({ examples: ['D0397_X_ALFA_20250115_SF_1042.txt'] }),
  flow: z.string().meta({ examples: ['D0397'] }),
  recipient: z.object(recipient.shape),
  runNumber,
  settlementDate: date,
  settlementCode: z.string().meta({ examples: ['SF'] }),
  bytes: count,
  records: count,
  sha256: z.string(),
  publishedAt: instant.nullable().describe('Null in a held run, whose files only admins, operators and auditors see'),
  acknowledgedAt: instant.nullable(),
  withdrawnAt: instant.nullable(),
  withdrawalReason: z.string().nullish().describe('What the operator gave, if anything'),
  supersedes: fileId.nullable().describe('The file that this reissue replaces'),
});
export type FlowFile = z.infer<typeof flowFile>;

export const filePage = z.object({
  files: z.array(flowFile),
  next: z.string().meta({ description: 'Pass it as `after`', examples: ['1738834200000919'] }),
});
export type FilePage = z.infer<typeof filePage>;

export const fileList = z.object({ files: z.array(flowFile) });

export const deliveryPage = z.object({
  deliveries: z.array(
    z.object({
      runNumber,
      settlementDate: date,
      settlementCode: z.string(),
      publishedAt: instant,
      withdrawnAt: instant.nullable(),
      withdrawalReason: z.string().nullable(),
      current: z.boolean().describe("Whether it is its settlement date's current run"),
      files: count,
      unacknowledged: count,
    }),
  ),
  next: runNumber.nullable().describe('Pass it as `before` for earlier runs'),
});
export type DeliveryPage = z.infer<typeof deliveryPage>;

export const unacknowledged = z.object({
  recipients: z.array(
    z.object({
      recipient,
      files: count,
      runs: count,
      oldestPublishedAt: instant,
      name: z.string().nullable().describe("The company's"),
      hasKey: z.boolean().describe('One without a key has never been able to collect'),
      lastUsedAt: instant.nullable().describe('Of any of its keys'),
    }),
  ),
});
export type Unacknowledged = z.infer<typeof unacknowledged>;
