import { z } from 'zod';
import { MEASURES } from '../domain/summary.js';
import { count, date, decimal, runNumber } from './common.js';

export const VERDICTS = ['sound', 'suspect', 'unscreened'] as const;
export type Verdict = (typeof VERDICTS)[number];

export const FINDING_CODES = {
  level:
    'A supplier, a GSP Group, a segment or the whole market is missing, or far from its usual import, export or MSID count.',
  spike: 'Some periods stand far above their neighbours.',
  gap: 'Some periods drop to nothing beside their neighbours.',
  shift: "The day's shape fits better an hour earlier or later.",
  repeat: 'The volumes are those of another settlement date.',
  order: 'The date already has a published run of this code, or of a later one.',
  correction:
    "Correction moves a GSP Group's energy far more or far less than usual, or implausibly far; or a group has no import.",
  'standing-data':
    'A BM Unit with volumes has another supplier or GSP Group, or a class another weight, direction or component.',
} as const;

export const screeningFinding = z.object({
  code: z.string().meta({ examples: ['level'] }),
  message: z.string(),
  supplier: z.string().optional(),
  gspGroup: z.string().optional(),
  bmUnit: z.string().optional(),
  segment: z.string().optional(),
  measure: z.enum(MEASURES).optional(),
  periods: z.array(z.int()).optional(),
  expectedMwh: decimal('7898.000').optional(),
  foundMwh: decimal('7914203.000').optional(),
});
export type ScreeningFinding = z.infer<typeof screeningFinding>;

export const screening = z.object({
  verdict: z.enum(VERDICTS),
  comparedWith: z.array(runNumber),
  findings: z.array(screeningFinding).describe('The largest 100, largest first'),
  findingCount: count,
  error: z.string().nullable().describe('Why screening failed, if it did'),
});
export type Screening = z.infer<typeof screening>;

const daySeries = z.object({
  runNumber,
  settlementDate: date,
  settlementCode: z.string(),
  importMwh: decimal('702311.250'),
  exportMwh: decimal('41020.118'),
  periods: z.array(
    z.object({ period: z.int(), label: z.string(), importMwh: decimal('14210.004'), exportMwh: decimal('803.250') }),
  ),
});

export const runShape = z.object({
  run: daySeries,
  comparators: z.array(daySeries),
  bmUnits: z
    .array(
      z.object({
        id: z.string(),
        supplier: z.string(),
        gspGroup: z.string(),
        foundMwh: decimal('900.000'),
        expectedMwh: decimal('880.000').nullable(),
      }),
    )
    .describe("The 20 whose volume is furthest from the comparators' median"),
});
export type RunShape = z.infer<typeof runShape>;
