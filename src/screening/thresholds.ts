import { z } from 'zod';

const ratio = (usual: number, meaning: string) => z.number().gt(1).default(usual).describe(meaning);
const share = (usual: number, meaning: string) => z.number().gt(0).max(1).default(usual).describe(meaning);

/** What `SVAA_SCREENING_FILE` may hold. A ratio works both ways: 1.5 passes anything from two thirds to one and a half times. */
export const thresholdsSchema = z.strictObject({
  marketShare: share(0.002, "A difference matters if it is this share of the market's import, or of its MSIDs"),
  groupShare: share(0.1, "It also matters if it is this share of its GSP Group's"),
  sameDayRatio: ratio(1.3, 'Import, export or MSIDs against an earlier run of the same date'),
  importRatio: ratio(1.5, 'Import against other days'),
  exportRatio: ratio(5, "Export against other days, once the whole market's weather is allowed for"),
  marketExportRatio: ratio(25, "The whole market's export against other days"),
  msidRatio: ratio(1.5, 'MSIDs against other days'),
  spikeRatio: ratio(4, 'A spike against the periods on each side of it'),
  gapShare: share(
    0.02,
    'A gap against the periods on each side of it, and what correction moves against what is usual',
  ),
  shapeRatio: ratio(1.5, "A half hour against the same one on other days, once the days' sizes are allowed for"),
  shiftFit: share(0.8, 'The misfit of the shape when moved by an hour, against its misfit as it stands'),
  repeatShare: share(0.9, "The share of a run's or a supplier's import that must be another date's, to the watt-hour"),
  repeatFit: share(
    0.33,
    "The misfit of the BM Units' shapes to another date's, against that to an earlier run of their own",
  ),
  correctionShare: share(
    0.2,
    "What correction moves in a half hour, less what is usual, against the GSP Group's energy",
  ),
  implausibleCorrectionShare: share(
    0.35,
    "The same where there is no comparator, or the group's volumes have a finding",
  ),
  comparedDays: z
    .int()
    .min(1)
    .max(10)
    .default(3)
    .describe('The nearest days of the same kind whose median is expected'),
});

export type Thresholds = z.infer<typeof thresholdsSchema>;
