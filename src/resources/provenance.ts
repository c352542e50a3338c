import { z } from 'zod';
import { anyJson, count } from './common.js';

const sentInputs = z.array(z.object({ name: z.string(), bytes: count, sha256: z.string() }));
export type SentInputs = z.infer<typeof sentInputs>;

export const keyHolder = z.object({
  id: z.uuid().nullable().describe('Null for `SVAA_ADMIN_KEY` and for `svaa generate`'),
  name: z.string(),
});
export type KeyHolder = z.infer<typeof keyHolder>;

/** What a run's files, or a reissue's, are written under. */
export const runSettings = z.object({
  software: z.string().describe('The version of svaa-reports'),
  senderId: z.string(),
  testFlag: z.string(),
  layouts: z.record(z.string(), anyJson).describe('The edition of its date, as a layout file'),
});
export type RunSettings = z.infer<typeof runSettings>;

export const sender = runSettings.pick({ senderId: true, testFlag: true });
export type Sender = z.infer<typeof sender>;

export const provenance = z
  .object({
    inputs: sentInputs.nullable().describe('The files as they were sent'),
    submittedBy: keyHolder.nullable(),
    releasedBy: keyHolder.nullable(),
    software: runSettings.shape.software.nullable(),
    senderId: runSettings.shape.senderId.nullable(),
    testFlag: runSettings.shape.testFlag.nullable(),
    layouts: runSettings.shape.layouts.nullable(),
  })
  .describe('Of its first issue. What an earlier release did not record is null');
export type Provenance = z.infer<typeof provenance>;
