import type { RunName } from '../domain/current-run.js';
import type { RunSummary, UnitSummary } from '../domain/summary.js';
import { byId } from '../support/collections.js';
import { asMwh, nameOfComparators, roughMwh, subjectOf } from './phrases.js';
import type { Found, ScreeningRule } from './rule.js';
import { daySum, leastThatMatters, sumBy, totalOf, wideScopes } from './rule.js';

const SLOTS = 48;
const AN_HOUR = 2;
/** The first half hour that the clocks skip or repeat. */
const CLOCK_CHANGE = 2;
/** A shape that is this close as it stands is right, however well it would fit when moved. */
const LEAST_MISFIT = 0.015;

/** Each half hour's share of the day, by the clock. A skipped hour is taken to be like the one before it. */
function shapeOf(run: RunName, units: readonly UnitSummary[]): number[] {
  const day = daySum(run, units, 'import');
  if (day.length > SLOTS) day.splice(CLOCK_CHANGE, AN_HOUR);
  else if (day.length < SLOTS) day.splice(CLOCK_CHANGE, 0, ...Array(AN_HOUR).fill(day[CLOCK_CHANGE - 1] ?? 0));
  const total = totalOf(day);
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

/** The shape of the market's day, or of a GSP Group's or a supplier's, fits better an hour earlier or later. */
export const shiftRule: ScreeningRule = (scene) => {
  const { run, history, thresholds, explained } = scene;
  const { comparators, precedents } = history;
  const least = leastThatMatters(
    thresholds,
    sumBy(run.units, (unit) => totalOf(unit.imports)),
    undefined,
  );
  const unitsOf = new Map([...comparators, ...precedents].map((other) => [other, byId(other.units)]));
  const found: Found[] = [];
  let isMarketNear = false;
  for (const { scope, units: all } of comparators.length > 0 ? wideScopes(run.units) : []) {
    const units = all.filter(({ id }) => !explained.has(id));
    const size = sumBy(units, (unit) => totalOf(unit.imports));
    if (size <= least) continue;
    const shapeIn = (other: RunSummary): number[] =>
      shapeOf(
        other,
        units.flatMap(({ id }) => unitsOf.get(other)?.get(id) ?? []),
      );
    const [shape, shapes] = [shapeOf(run, units), comparators.map(shapeIn)];
    const usual = shape.map((_, slot) => sumBy(shapes, (each) => each[slot] ?? 0) / shapes.length);
    const lag = misfit(shape, usual, -AN_HOUR) < misfit(shape, usual, AN_HOUR) ? -AN_HOUR : AN_HOUR;
    const fitTo = (expected: readonly number[]): number =>
      misfit(shape, expected, lag) / Math.max(misfit(shape, expected, 0), Number.MIN_VALUE);
    // A part has more noise than the whole, and is not blamed for what the whole market's day leans towards.
    const isMarket = all === run.units;
    isMarketNear ||= isMarket && fitTo(usual) < 1;
    const most = isMarket ? thresholds.shiftFit : isMarketNear ? 0 : thresholds.shiftFit ** 2;
    if (
      misfit(shape, usual, 0) < LEAST_MISFIT ||
      fitTo(usual) > most ||
      precedents.some((other) => fitTo(shapeIn(other)) > 1)
    )
      continue;
    for (const { id } of units) explained.add(id);
    const message = `${subjectOf(scope, 'import')}, ${roughMwh(size)} MWh, rises and falls an hour ${lag < 0 ? 'earlier' : 'later'} than in ${nameOfComparators(scene)}. Were ${lag < 0 ? 'its periods numbered by UTC, and not by the clock' : 'the clocks put forward twice'}?`;
    found.push({
      code: 'shift',
      ...scope,
      measure: 'import',
      size: Math.round(size * misfit(shape, usual, 0)),
      foundMwh: asMwh(size),
      message,
    });
  }
  return found;
};
