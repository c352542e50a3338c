import { MEASURES, type Measure } from '../domain/summary.js';
import { groupBy, sortedBy } from '../support/collections.js';
import { withCommas } from '../support/wording.js';
import { type Holding, holdingsOf, marketMovement } from './expectation.js';
import { asMwh, nameOfComparators, roughly, roughMwh, subjectOf } from './phrases.js';
import {
  isAgainstItsOwnDate,
  leastThatMatters,
  medianOf,
  type RuleContext,
  type Scope,
  type ScreeningRule,
  type SizedFinding,
  sumBy,
  theOnly,
} from './rule.js';
import type { Thresholds } from './thresholds.js';

/** A holding's figures in one measure. The expected ones allow for what has moved the whole market. */
interface Reading {
  readonly holding: Holding;
  readonly found: number;
  readonly expected: number;
  readonly precedents: readonly number[];
}

interface Part {
  readonly scope: Scope;
  readonly readings: readonly Reading[];
  readonly found: number;
  readonly expected: number;
}

/** The ways in which the market is divided. If two explain a difference equally well, the earlier is named. */
const LEVELS: readonly (readonly (keyof Scope & keyof Holding)[])[] = [
  ['supplier'],
  ['gspGroup'],
  [],
  ['gspGroup', 'segment'],
  ['segment'],
  ['supplier', 'gspGroup'],
  ['supplier', 'segment'],
];

const isWithin = (found: number, expected: number, ratio: number): boolean =>
  found <= ratio * expected && expected <= ratio * found;

const ratioForOtherDays = (thresholds: Thresholds, measure: Measure, isMarket: boolean): number =>
  ({
    import: thresholds.importRatio,
    export: isMarket ? thresholds.marketExportRatio : thresholds.exportRatio,
    msids: thresholds.msidRatio,
  })[measure];

const allowedRatio = (context: RuleContext, measure: Measure, isMarket: boolean): number =>
  isAgainstItsOwnDate(context)
    ? context.thresholds.sameDayRatio
    : ratioForOtherDays(context.thresholds, measure, isMarket);

function readingsOf(context: RuleContext, holdings: readonly Holding[], measure: Measure): Reading[] {
  const [m, compared] = [MEASURES.indexOf(measure), context.history.comparators.length];
  const movements = (holdings[0]?.before ?? []).map((_, other) => {
    const movement = marketMovement(holdings, other, m);
    // A movement that is itself out of bounds is a finding, and not an excuse.
    return isWithin(
      movement,
      1,
      other < compared ? allowedRatio(context, measure, true) : ratioForOtherDays(context.thresholds, measure, true),
    )
      ? movement
      : 1;
  });
  return holdings.flatMap((holding) => {
    const moved = holding.before.map(
      (values, other) => values && Math.round((values[m] ?? 0) * (movements[other] ?? 1)),
    );
    const usual = moved.slice(0, compared).filter((value) => value !== undefined);
    const [found = 0, expected] = [holding.found[m], medianOf(usual)];
    // A supplier that has only just opened has nothing to be held against.
    return usual.length === 0 || (found === 0 && expected === 0)
      ? []
      : { holding, found, expected, precedents: moved.slice(compared).map((value) => value ?? expected) };
  });
}

const partOf = (scope: Scope, readings: readonly Reading[]): Part => ({
  scope,
  readings,
  found: sumBy(readings, (each) => each.found),
  expected: sumBy(readings, (each) => each.expected),
});

function partsOf(readings: readonly Reading[]): Part[] {
  return LEVELS.flatMap((keys) =>
    [...groupBy(readings, ({ holding }) => keys.reduce((key, name) => key + holding[name], '')).values()].map((own) =>
      partOf(Object.fromEntries(keys.map((name) => [name, own[0]?.holding[name]])), own),
    ),
  );
}

/** How much of its holdings' differences one common ratio would account for. Square roots keep a thousandfold from drowning the rest. */
function differenceExplainedBy({ readings, found, expected }: Part): number {
  const root = (value: number): number => Math.sqrt(Math.max(value, 0));
  const misfit = (of: (each: Reading) => number): number =>
    sumBy(readings, (each) => (root(each.found) - root(of(each))) ** 2);
  return misfit((each) => each.expected) - (expected > 0 ? misfit((each) => (each.expected * found) / expected) : 0);
}

function likelyCause(
  { readings, found, expected }: Part,
  measure: Measure,
  opposite: ReadonlyMap<Holding, number>,
): string {
  const ratio = found / expected;
  if (measure === 'msids') return ratio < 1 ? ' Were the counts lost?' : '';
  const foundOpposite = sumBy(readings, ({ holding }) => holding.found[measure === 'import' ? 1 : 0] ?? 0);
  const usualOpposite = sumBy(readings, ({ holding }) => opposite.get(holding) ?? 0);
  if (isWithin(foundOpposite, expected, 1.5) && !isWithin(foundOpposite, usualOpposite, 1.5))
    return ' Were import and export swapped?';
  if (found === 0) return ' Was it left out?';
  if (isWithin(ratio, 1000, 3)) return ' Was it sent in kWh?';
  if (isWithin(ratio, 0.001, 3)) return ' Was it sent in GWh?';
  if (isWithin(ratio, 2, 1.15)) return ' Was it sent in MW, or counted twice?';
  return isWithin(ratio, 0.5, 1.15) ? ' Was it halved as if it were MW, or is half of it missing?' : '';
}

function described(context: RuleContext, part: Part, measure: Measure, cause: string): SizedFinding {
  const { scope, readings, found, expected } = part;
  const [subject, against] = [subjectOf(scope, measure), nameOfComparators(context)];
  const amounts =
    measure === 'msids'
      ? `${withCommas(found)} against ${withCommas(expected)}`
      : `${roughMwh(found)} MWh against ${roughMwh(expected)}`;
  const change =
    found === 0
      ? `is missing, unlike in ${against}`
      : expected <= 0
        ? `is new since ${against}`
        : `is ${roughly(found / expected)} times that of ${against}`;
  const volumes =
    measure === 'msids'
      ? { size: 0 }
      : { size: Math.abs(found - expected), expectedMwh: asMwh(expected), foundMwh: asMwh(found) };
  return {
    code: 'level',
    supplier: theOnly(readings.map(({ holding }) => holding.supplier)),
    gspGroup: theOnly(readings.map(({ holding }) => holding.gspGroup)),
    ...scope,
    measure,
    ...volumes,
    message: `${subject} ${change}: ${amounts} (adjusted for the market's movement).${cause}`,
  };
}

/** Gives the test of whether a part is out of bounds. `sizes` are the readings by which a difference is judged to matter. */
function outOfBoundsTest(context: RuleContext, measure: Measure, sizes: readonly Reading[]): (part: Part) => boolean {
  const { history, thresholds } = context;
  const expectedOf = (some: readonly Reading[]): number => sumBy(some, (each) => each.expected);
  const market = expectedOf(sizes);
  const byGroup = groupBy(sizes, ({ holding }) => holding.gspGroup);
  const groups = new Map([...byGroup].map(([id, own]) => [id, expectedOf(own)]));
  return ({ scope, readings, found, expected }) => {
    const isMarket = Object.keys(scope).length === 0;
    const difference = Math.abs(found - expected);
    if (isWithin(found, expected, allowedRatio(context, measure, isMarket))) return false;
    if (difference < leastThatMatters(thresholds, market, groups.get(scope.gspGroup ?? ''))) return false;
    return !history.precedents.some((_, p) => {
      const then = sumBy(readings, ({ precedents }) => precedents[p] ?? 0);
      // The other day may have been released for something else.
      if (isAgainstItsOwnDate(context) && isWithin(then, expected, thresholds.sameDayRatio)) return false;
      return (
        isWithin(found, then, ratioForOtherDays(thresholds, measure, isMarket)) && Math.abs(found - then) < difference
      );
    });
  };
}

function bestExplanation(parts: readonly Part[]): Part | undefined {
  const scored = parts.map((part) => ({ part, share: differenceExplainedBy(part) }));
  return sortedBy(scored, ({ share }) => -share)[0]?.part;
}

const isHeldIn = (holding: Holding, { supplier, gspGroup, segment }: Scope): boolean =>
  holding.supplier === (supplier ?? holding.supplier) &&
  holding.gspGroup === (gspGroup ?? holding.gspGroup) &&
  holding.segment === (segment ?? holding.segment);

/** A part of the market is missing, or far from its usual import, export or MSID count. */
export const levelRule: ScreeningRule = (context) => {
  const { history, explained } = context;
  if (history.comparators.length === 0) return [];
  const holdings = holdingsOf(context, [...history.comparators, ...history.precedents]);
  const readings = {
    import: readingsOf(context, holdings, 'import'),
    export: readingsOf(context, holdings, 'export'),
    msids: readingsOf(context, holdings, 'msids'),
  };
  const settled = new Set<Holding>();
  const unsettled = (some: readonly Reading[]): Reading[] => some.filter(({ holding }) => !settled.has(holding));
  const found: SizedFinding[] = [];
  for (const measure of MEASURES) {
    // Export matters by its size beside import.
    const isOut = outOfBoundsTest(context, measure, readings[measure === 'msids' ? measure : 'import']);
    let parts = partsOf(unsettled(readings[measure]));
    for (;;) {
      const best = bestExplanation(parts.filter(isOut));
      if (!best) break;
      const opposite = new Map(
        readings[measure === 'import' ? 'export' : 'import'].map((each) => [each.holding, each.expected]),
      );
      found.push(described(context, best, measure, likelyCause(best, measure, opposite)));
      for (const holding of holdings.filter((each) => isHeldIn(each, best.scope))) {
        settled.add(holding);
        if (measure === 'import') for (const id of holding.unitIds) explained.add(id);
      }
      parts = parts.map((part) => partOf(part.scope, unsettled(part.readings)));
    }
  }
  return found;
};
