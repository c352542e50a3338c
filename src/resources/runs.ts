import { z } from 'zod';
import { RUN_STATES } from '../domain/run-states.js';
import { count, date, decimal, diagnostic, instant, runNumber } from './common.js';
import { provenance } from './provenance.js';
import { screening, VERDICTS } from './screening.js';

const progress = z
  .object({ done: count, total: count })
  .meta({ description: 'In files', examples: [{ done: 606, total: 919 }] });

export const run = z.object({
  runNumber,
  settlementDate: date,
  settlementCode: z.string().meta({ examples: ['SF'] }),
  state: z.enum(RUN_STATES),
  progress,
  warnings: z.array(diagnostic),
  error: z.string().nullable().describe('Why the run failed'),
  retrying: z
    .string()
    .nullish()
    .describe('While it or its reissue is under way: the latest failure that is being tried again'),
  volumeRows: count,
  submittedAt: instant,
  generatedAt: instant.nullable(),
  publishedAt: instant.nullable(),
  withdrawnAt: instant.nullable(),
  withdrawalReason: z.string().nullable(),
  releaseReason: z.string().nullish(),
  provenance: provenance.optional(),
  verdict: z
    .enum(VERDICTS)
    .describe('`unscreened` until it has all its files, or if there was nothing to compare it with'),
  findingCount: count,
  current: z.boolean().describe("Whether it is its settlement date's current run"),
  importMwh: decimal('702311.250').nullable().describe('Uncorrected. Null until a run of release 1.0 has its summary'),
  exportMwh: decimal('41020.118').nullable(),
  archivedAt: instant.nullable(),
  archive: z
    .object({
      bytes: count.describe('The size of its copy in the archive, which stays when it is restored'),
      moving: z.enum(['archive', 'restore']).nullable(),
      error: z.string().nullable().describe('Why the last try to move it failed. It is tried again'),
    })
    .nullable(),
  reissue: z
    .object({ state: z.enum(['generating', 'published', 'failed']), progress, error: z.string().nullable() })
    .nullable()
    .describe('The latest reissue'),
});
export type Run = z.infer<typeof run>;

export const dryRun = z.object({
  runNumber,
  warnings: z.array(diagnostic),
  ...screening.pick({ verdict: true, findings: true, findingCount: true }).shape,
});
export type DryRun = z.infer<typeof dryRun>;

export const runPage = z.object({
  runs: z.array(run),
  next: runNumber.nullable().describe('Pass it as `before` for earlier runs'),
});
export type RunPage = z.infer<typeof runPage>;

export const calendar = z.object({
  days: z.array(
    z.object({
      settlementDate: date,
      runs: z.array(run.pick({ runNumber: true, settlementCode: true, state: true, verdict: true, current: true })),
      missingCodes: z
        .array(z.string())
        .describe('Those that it has no published run of, though an earlier and a later date have'),
    }),
  ),
  gaps: z
    .array(z.object({ code: z.string(), from: date, to: date }))
    .describe('Each span of dates on which a code is missing, in this range or not, the latest first'),
});
export type Calendar = z.infer<typeof calendar>;

export const storage = z.object({
  database: z.object({ runs: count.describe('Those whose bulk is here'), bytes: count }),
  archive: z.object({
    isConfigured: z.boolean(),
    isAway: z.boolean().describe('It is out of reach, or is not the archive that Postgres records'),
    error: z.string().nullable().describe('Why it is away'),
    runs: count,
    lostRuns: count.describe('Those that it lacked when it was adopted'),
    bytes: count,
    moving: count,
    failing: count,
  }),
  purgedRuns: count,
});
export type Storage = z.infer<typeof storage>;

export const runFactors = z.object({
  usual: z.object({ least: decimal('0.9'), most: decimal('1.1') }).describe('`SVAA_FACTOR_RANGE`'),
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
