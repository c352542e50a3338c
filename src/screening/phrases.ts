import type { RunName } from '../domain/current-run.js';
import { roundVolume } from '../domain/numbers/period-values.js';
import { formatScaled, VOLUME_PLACES, type Whole } from '../domain/numbers/whole.js';
import { namePeriods } from '../domain/settlement-day.js';
import type { Measure } from '../domain/summary.js';
import { isWorkingDay } from '../domain/working-days.js';
import { listed } from '../support/wording.js';
import type { RuleContext, Scope } from './rule.js';

const SEGMENT_NAMES = { A: 'advanced', S: 'smart', U: 'unmetered' };
const MEASURE_NAMES = { import: 'import', export: 'export', msids: 'MSID count' };

/** Names a part of the market, as in "ALFA's import in GSP Group _A". */
export function subjectOf({ supplier, gspGroup, bmUnit, segment }: Scope, measure: Measure): string {
  const what = `${segment ? `${SEGMENT_NAMES[segment]} ` : ''}${MEASURE_NAMES[measure]}`;
  if (supplier) return `${supplier}'s ${what}${bmUnit ? ` at ${bmUnit}` : gspGroup ? ` in GSP Group ${gspGroup}` : ''}`;
  return gspGroup ? `GSP Group ${gspGroup}'s ${what}` : `The whole market's ${what}`;
}

export const subjectInPeriods = (scope: Scope, measure: Measure, periods: number[]): string =>
  `In ${namePeriods(periods)}, ${subjectOf(scope, measure).replace(/^The/, 'the')}`;

export const nameOfRun = (other: RunName, run: RunName): string =>
  `run ${other.runNumber} (${other.settlementDate === run.settlementDate ? 'same day' : other.settlementDate}, ${other.settlementCode})`;

export function nameOfComparators({ run, history: { comparators } }: RuleContext): string {
  if (comparators.length === 1 && comparators[0]) return nameOfRun(comparators[0], run);
  const kind = isWorkingDay(run.settlementDate) ? 'working days' : 'rest days';
  return `runs ${listed(comparators.map(({ runNumber }) => String(runNumber)))} (the nearest ${kind})`;
}

export const asMwh = (wattHours: Whole): string =>
  formatScaled(roundVolume(typeof wattHours === 'number' ? Math.round(wattHours) : wattHours, 3), 3);

/** Rounds to a whole number, or to three figures below 100. */
export const roughly = (value: number): string =>
  value.toLocaleString(
    'en-GB',
    Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 },
  );

export const roughMwh = (wattHours: number): string => roughly(wattHours / 10 ** VOLUME_PLACES);
