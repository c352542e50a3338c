import { z } from 'zod';
import { count, date, decimal, runNumber } from './common.js';
import { fileId } from './files.js';

export const explanation = z.object({
  runNumber,
  settlementDate: date,
  supplier: z.string(),
  gspGroup: z.string(),
  bmUnit: z.string(),
  ccc: z.int(),
  period: z.int(),
  periodLabel: z.string(),
  direction: z.enum(['import', 'export']),
  volume: decimal('600.000000'),
  weight: decimal('1.00'),
  factor: decimal('1.027173913').describe("The factor of the class's direction"),
  source: z.enum(['computed', 'supplied']),
  take: decimal('900.000000').nullable().describe('Null, like U and W, where the factor was supplied'),
  unallocated: decimal('20.000000').nullable().describe('U'),
  weighted: decimal('736.00000000').nullable().describe('W'),
  exact: decimal('616.304347800').describe('volume x (1 + (factor - 1) x weight)'),
  printed: decimal('616.3043'),
  file: z
    .object({ id: fileId, name: z.string(), line: z.int(), record: z.string() })
    .nullable()
    .describe('The latest D0400 that holds it; null until the run has its files'),
});
export type Explanation = z.infer<typeof explanation>;

export const DIMENSIONS = ['supplier', 'gspGroup', 'bmUnit', 'ccc', 'period'] as const;
export type Dimension = (typeof DIMENSIONS)[number];

const amounts = z.object({
  before: decimal('616.3043478'),
  after: decimal('618.198108'),
  change: decimal('1.8937602').describe('Exactly `dueToVolume` plus `dueToCorrection`'),
  dueToVolume: decimal('10.27173913'),
  dueToCorrection: decimal('-8.37797893'),
});
export type Amounts = z.infer<typeof amounts>;

export const change = z.object({
  supplier: z.string().optional(),
  gspGroup: z.string().optional(),
  bmUnit: z.string().optional(),
  ccc: z.int().optional(),
  period: z.int().optional(),
  presence: z.enum(['both', 'only-before', 'only-after']),
  ...amounts.shape,
});
export type Change = z.infer<typeof change>;

export const comparison = z.object({
  settlementDate: date,
  beforeRun: runNumber,
  afterRun: runNumber,
  by: z.array(z.enum(DIMENSIONS)),
  total: amounts.describe('Import less export, over every page'),
  changeCount: count,
  changes: z.array(change),
  next: count.nullable().describe('Pass it as `offset`'),
});
export type Comparison = z.infer<typeof comparison>;

export const reconciliation = z.object({
  runNumber,
  ok: z.boolean(),
  checks: z.array(
    z.object({
      name: z.string().meta({ examples: ['takes'] }),
      description: z.string(),
      compared: count.describe('Files for the first check, figures for the others'),
      disagreementCount: count,
      disagreements: z
        .array(z.object({ file: z.string().nullable(), line: z.int().nullable(), message: z.string() }))
        .describe('The first 100'),
    }),
  ),
});
export type Reconciliation = z.infer<typeof reconciliation>;

const beforeAndAfter = { uncorrected: decimal('600.0000'), corrected: decimal('616.3043') };

export const dayVolumes = z.object({
  periods: z.array(z.object({ period: z.int(), label: z.string(), ...beforeAndAfter })).describe('Import less export'),
  bmUnits: z.array(z.object({ id: z.string(), gspGroup: z.string() })).describe('Those that have volumes'),
});
export type DayVolumes = z.infer<typeof dayVolumes>;

export const periodVolumes = z.object({
  volumeCount: count,
  volumes: z
    .array(z.object({ bmUnit: z.string(), ccc: z.int(), direction: z.enum(['import', 'export']), ...beforeAndAfter }))
    .describe('The largest first'),
});
export type PeriodVolumes = z.infer<typeof periodVolumes>;

export const volumeReply = z.object({
  rows: z.array(
    z.object({
      settlementDate: date,
      settlementCode: z.string(),
      runNumber,
      supplierId: z.string().optional(),
      gspGroupId: z.string().optional(),
      bmUnitId: z.string().optional(),
      cccId: z.int().optional(),
      period: z.int().optional(),
      periodStartUtc: z.string().optional(),
      uncorrectedMwh: decimal('880.0000'),
      correctedMwh: decimal('900.0000'),
      againstRunNumber: runNumber
        .nullish()
        .describe('With `against`; null, like the changes, for a date without such a run'),
      changeMwh: decimal('1.8937602').nullish(),
      dueToVolumeMwh: decimal('10.27173913').nullish(),
      dueToCorrectionMwh: decimal('-8.37797893').nullish(),
    }),
  ),
  missingDates: z.array(date),
});
export type VolumeRows = z.infer<typeof volumeReply>;
