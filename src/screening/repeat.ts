import type { PeriodValues } from '../domain/numbers/period-values.js';
import type { RunSummary } from '../domain/summary.js';
import { byId, sortedBy } from '../support/collections.js';
import { asMwh, nameOfRun, roughMwh, subjectOf } from './phrases.js';
import {
  importOf,
  leastThatMatters,
  type RuleContext,
  type ScreeningRule,
  type SizedFinding,
  sumBy,
  totalOf,
  wideScopes,
} from './rule.js';

const LEAST_UNITS_FOR_SHAPES = 5;
const UNITS_FOR_SHAPES = 50;
const MISFIT_OF_ROUNDING = 0.001;

const isSameDay = (one: PeriodValues, other: PeriodValues | undefined): boolean =>
  one.length === other?.length && one.every((value, i) => value === other[i]);

/** How far two days differ once they are scaled to one size: 0 for one shape, and at most 2. */
function shapeMisfit(one: PeriodValues, other: PeriodValues | undefined): number {
  const [a, b] = [totalOf(one), totalOf(other ?? [])];
  return one.length === other?.length && a > 0 && b > 0
    ? sumBy(one.keys(), (i) => Math.abs(Number(one[i]) / a - Number(other[i]) / b))
    : 2;
}

/** Another date's readings from a different run are not the same to the watt-hour, but every unit has that date's shape. */
function dateOfShapes({ run, history, thresholds }: RuleContext): RunSummary | undefined {
  const own = history.comparators.find((other) => other.settlementDate === run.settlementDate);
  if (!own || run.units.length < LEAST_UNITS_FOR_SHAPES) return undefined;
  const largest = sortedBy(
    run.units.map((unit) => ({ unit, size: totalOf(unit.imports) })),
    ({ size }) => -size,
  ).slice(0, UNITS_FOR_SHAPES);
  const misfitTo = (other: RunSummary): number => {
    const units = byId(other.units);
    const misfits = largest.map(({ unit }) => shapeMisfit(unit.imports, units.get(unit.id)?.imports));
    return misfits.sort((a, b) => a - b)[misfits.length >> 1] ?? 2;
  };
  const toOwn = misfitTo(own);
  return history.others.find((other) => misfitTo(other) + MISFIT_OF_ROUNDING < thresholds.repeatFit * toOwn);
}

/** The volumes of the whole run, or of a supplier, are those of another settlement date. */
export const repeatRule: ScreeningRule = (context) => {
  const { run, history, thresholds, explained } = context;
  const others = [...new Set([...history.others, ...history.comparators])]
    .filter((other) => other.settlementDate !== run.settlementDate)
    .map((other) => ({ other, units: byId(other.units) }));
  const least = leastThatMatters(thresholds, importOf(run.units), undefined);
  const found: SizedFinding[] = [];
  for (const { scope, units } of wideScopes(run.units)) {
    const size = importOf(units.filter(({ id }) => !explained.has(id)));
    if (size <= least || size < importOf(units) / 2) continue;
    const same = others.filter(
      (each) =>
        importOf(units.filter((unit) => isSameDay(unit.imports, each.units.get(unit.id)?.imports))) >=
        thresholds.repeatShare * importOf(units),
    );
    // A supplier's day that two other dates have too is the same every day. The market's never is.
    if (scope.supplier && new Set(same.map(({ other }) => other.settlementDate)).size > 1) continue;
    const source = same[0]?.other ?? (units === run.units ? dateOfShapes(context) : undefined);
    if (!source) continue;
    for (const { id } of units) explained.add(id);
    const likeness = same[0] ? 'is, period for period, that of' : 'has, unit by unit, the shape of';
    const message = `${subjectOf(scope, 'import')}, ${roughMwh(size)} MWh, ${likeness} ${nameOfRun(source, run)}. Were that day's volumes sent again?`;
    found.push({ code: 'repeat', ...scope, measure: 'import', size, foundMwh: asMwh(size), message });
  }
  return found;
};
