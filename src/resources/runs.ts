import { z } from 'zod';
import { RUN_STATES } from '../domain/run-states.js';
import { count, date, decimal, finding, instant, runNumber } from './common.js';

const progress = z
  .object({ done: count, total: count })
  .meta({ description: 'In files', examples: [{ done: 606, total: 919 }] });

export const run = z.object({
  runNumber,
  settlementDate: date,
  settlementCode: z.string().meta({ examples: ['SF'] }),
  state: z.enum(RUN_STATES),
  progress,
  warnings: z.array(finding),
  error: z.string().nullable().describe('Why the run failed'),
  volumeRows: count,
  submittedAt: instant,
  generatedAt: instant.nullable(),
  publishedAt: instant.nullable(),
  withdrawnAt: instant.nullable(),
  reissue: z
    .object({ state: z.enum(['generating', 'published', 'failed']), progress, error: z.string().nullable() })
    .nullable()
    .describe('The latest reissue'),
});
export type Run = z.infer<typeof run>;

export const runPage = z.object({
  runs: z.array(run),
  next: runNumber.nullable().describe('Pass it as `before` for earlier runs'),
});
export type RunPage = z.infer<typeof runPage>;

export const runFactors = z.object({
  gspGroups: z.array(
    z.object({
      id: z.string(),
      name: z.string(),
      source: z.enum(['computed', 'supplied']),
      periods: z.array(
        z.object({
          period: z.int(),
          label: z.string(),
          importFactor: decimal('1.027173913'),
          exportFactor: decimal('0.972826087'),
        }),
      ),
    }),
  ),
});
export type RunFactors = z.infer<typeof runFactors>;
