import { z } from 'zod';
import { STANDING_KINDS } from '../domain/standing-data.js';
import { count, diagnostic } from './common.js';

export const standingRows = z.array(z.record(z.string(), z.union([z.string(), z.int(), z.boolean(), z.null()]))).meta({
  description: 'Rows under the names of the CSV columns. Decimals are strings',
  examples: [
    [
      {
        supplier_id: 'ALFA',
        supplier_name: 'Alfa Energy Ltd',
        bsc_party_id: 'ALFA',
        effective_from: '2024-01-01',
        effective_to: null,
      },
    ],
  ],
});

export const standingOutcome = z.object({
  tables: z
    .array(z.object({ kind: z.enum(STANDING_KINDS), rows: count, added: count, removed: count }))
    .describe('A changed row counts as one removed and one added'),
  warnings: z.array(diagnostic).readonly(),
});
export type StandingOutcome = z.infer<typeof standingOutcome>;

export const deletion = z.object({
  tables: z.array(
    z.object({
      kind: z.enum(STANDING_KINDS),
      takenBack: count.describe('Rows that go, or get their earlier values again'),
      sentSince: count.describe('Rows that stay, because a later upload has sent them'),
      usedSince: count.describe('Rows that stay, because a later published run has used them'),
    }),
  ),
  conflict: z.string().nullable().describe('Why nothing is taken back, if what is left would be inconsistent'),
});
export type Deletion = z.infer<typeof deletion>;
