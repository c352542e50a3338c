import { USUAL_FACTORS } from '../../src/domain/correction.js';
import { toScreenedRun } from '../../src/domain/screened-run.js';
import { summaryOf } from '../../src/domain/summary.js';
import { chooseHistory, withRuns } from '../../src/screening/history.js';
import { screen } from '../../src/screening/screen.js';
import { thresholdsSchema } from '../../src/screening/thresholds.js';
import { inventedRun } from '../../tools/invented/market.js';
import { check } from './bundles.js';

export const SETTINGS = { thresholds: thresholdsSchema.parse({}), usualFactors: USUAL_FACTORS };
export const [MONDAY, TUESDAY, WEDNESDAY] = ['2025-01-13', '2025-01-14', '2025-01-15'];

let runNumber = 0;
export const invented = (settlementDate, request) =>
  inventedRun({ settlementDate, runNumber: ++runNumber, ...request });

export function screenedRunOf(bundle) {
  const { outline, bmUnits, tables } = check(bundle).value;
  return toScreenedRun(outline, bmUnits, summaryOf(outline, bmUnits, tables.unitSeries));
}

/** Screens a bundle in memory. A published run may be marked `isReleased` or `isDoubted`. */
export function screenAgainst(published, bundle) {
  const run = screenedRunOf(bundle);
  return screen(run, withRuns(chooseHistory(run, published, [], SETTINGS.thresholds), published), SETTINGS);
}

/** Changes each row below a file's headings. */
export function withRows(bundle, file, change) {
  const [headings, ...rows] = bundle[file].trim().split(/\r?\n/);
  return { ...bundle, [file]: `${[headings, ...rows.map((row) => change(row.split(',')).join())].join('\n')}\n` };
}

export const scaled = (by, isCulprit) => (reading) =>
  isCulprit(reading) ? { wattHours: Math.round(reading.wattHours * by) } : {};
export const ofBravo = ({ unit }) => unit.supplier === 'BRVO';
