import type { ScreenedRun } from '../domain/screened-run.js';
import type { UnitSummary } from '../domain/summary.js';
import { sortedBy } from '../support/collections.js';
import { AN_HOUR, clockDay, clockDayIn, clocksAhead, SLOTS } from './clock-day.js';
import { asMwh, nameOfComparators, roughMwh, subjectOf } from './phrases.js';
import {
  claim,
  importOf,
  leastThatMatters,
  type RuleContext,
  type Scope,
  type ScreeningRule,
  type SizedFinding,
  sumBy,
  totalOf,
  wideScopes,
} from './rule.js';

/** A shape that is this close as it stands is right, however well it would fit when moved. */
const LEAST_MISFIT = 0.015;

/** Each half hour's share of the day. */
function shapeOf(day: readonly number[]): number[] {
  const total = sumBy(day, (value) => value);
  return day.map((value) => (total > 0 ? value / total : 0));
}

/** Compares how the two shapes rise and fall over each two hours, which shows the timing and not the weather. */
function misfit(found: readonly number[], expected: readonly number[], lag: number): number {
  const rise = (shape: readonly number[], slot: number): number =>
    (shape[slot + 2 * AN_HOUR] ?? 0) - (shape[slot] ?? 0);
  let sum = 0;
  for (let slot = AN_HOUR; slot < SLOTS - 3 * AN_HOUR; slot++)
    sum += Math.abs(rise(found, slot + lag) - rise(expected, slot));
  return sum;
}

interface Shifted {
  readonly scope: Scope;
  readonly units: readonly UnitSummary[];
  readonly lag: number;
  /** The misfit when moved, over the misfit as it stands. */
  readonly fit: number;
  readonly misfit: number;
}

function shiftsIn({ run, history: { comparators, precedents }, thresholds, explained }: RuleContext): Shifted[] {
  const market = run.units.filter(({ id }) => !explained.has(id));
  const marketDay = clockDay(run, market);
  const marketDays = new Map([...comparators, ...precedents].map((other) => [other, clockDayIn(other, market)]));
  const least = leastThatMatters(thresholds, totalOf(marketDay), undefined);
  return wideScopes(market).flatMap(({ scope, units }) => {
    const day = clockDay(run, units);
    if (totalOf(day) <= least) return [];
    // A part is expected to differ from another day as the rest of the market does.
    const shapeIn = (other: ScreenedRun): number[] =>
      shapeOf(
        clockDayIn(other, units).map((then, slot) => {
          const [restNow, restThen] = [
            (marketDay[slot] ?? 0) - (day[slot] ?? 0),
            (marketDays.get(other)?.[slot] ?? 0) - then,
          ];
          return restThen > then ? (then * restNow) / restThen : then;
        }),
      );
    const [shape, shapes] = [shapeOf(day), comparators.map(shapeIn)];
    const usual = shape.map((_, slot) => sumBy(shapes, (each) => each[slot] ?? 0) / shapes.length);
    const lag = misfit(shape, usual, -AN_HOUR) < misfit(shape, usual, AN_HOUR) ? -AN_HOUR : AN_HOUR;
    const fitTo = (expected: readonly number[]): number =>
      misfit(shape, expected, lag) / Math.max(misfit(shape, expected, 0), Number.MIN_VALUE);
    const shifted = { scope, units, lag, fit: fitTo(usual), misfit: misfit(shape, usual, 0) };
    const isDaylight = comparators.some((other) => clocksAhead(run) - clocksAhead(other) === lag);
    // A part has more noise than the whole. Across a change of the clocks, daylight itself moves the day a little.
    const most = thresholds.shiftFit ** (units !== market ? 2 : isDaylight ? 3 : 1);
    const isOut = shifted.misfit >= LEAST_MISFIT && shifted.fit <= most;
    return isOut && !precedents.some((other) => fitTo(shapeIn(other)) > 1) ? shifted : [];
  });
}

/** The shape of the market's day, or of a GSP Group's or a supplier's, fits better an hour earlier or later. */
export const shiftRule: ScreeningRule = (context) => {
  const { history } = context;
  const found: SizedFinding[] = [];
  const shifts = history.comparators.length > 0 ? shiftsIn(context) : [];
  for (const { scope, units, lag, misfit: share } of sortedBy(shifts, ({ fit }) => fit)) {
    if (!claim(context, units)) continue;
    const size = importOf(units);
    const message = `${subjectOf(scope, 'import')}, ${roughMwh(size)} MWh, rises and falls an hour ${lag < 0 ? 'earlier' : 'later'} than in ${nameOfComparators(context)}. Were ${lag < 0 ? 'its periods numbered by UTC, and not by the clock' : 'the clocks put forward twice'}?`;
    found.push({
      code: 'shift',
      ...scope,
      measure: 'import',
      size: Math.round(size * share),
      foundMwh: asMwh(size),
      message,
    });
  }
  return found;
};
