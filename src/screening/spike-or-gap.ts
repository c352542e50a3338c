import type { Direction } from '../domain/correction.js';
import { largestOf } from '../domain/numbers/period-values.js';
import type { UnitSummary } from '../domain/summary.js';
import { groupBy, sortedBy } from '../support/collections.js';
import { asMwh, roughly, roughMwh, subjectInPeriods } from './phrases.js';
import {
  daySum,
  favouringNarrower,
  isInScope,
  leastThatMatters,
  type RuleContext,
  type Scope,
  type ScreeningRule,
  type SizedFinding,
  sumBy,
  totalOf,
  usualHalfHourOf,
  volumesIn,
  wideScopes,
} from './rule.js';
import type { Thresholds } from './thresholds.js';

/** Sunshine rises from nothing and falls to it. So only a short spike may stand beside nothing, or be in export. */
const SHORT_SPIKE_PERIODS = 4;

interface Span {
  readonly code: 'spike' | 'gap';
  readonly from: number;
  /** This is the index after the span's last period. */
  readonly to: number;
  /** The value of the neighbour that is nearer to it. */
  readonly beside: number;
  /** The least by which any of its periods differs from that. */
  readonly step: number;
}

function* spansIn(day: readonly number[], measure: Direction, { spikeRatio, gapShare }: Thresholds): Generator<Span> {
  for (let from = 0; from < day.length; from++) {
    const [before, first = 0] = [day[from - 1], day[from]];
    if (before !== undefined && first <= spikeRatio * before && first >= gapShare * before) continue;
    for (let to = from + 1, [least, most] = [first, first]; to <= day.length - Number(from === 0); to++) {
      const [after, last = 0] = [day[to], day[to - 1]];
      [least, most] = [Math.min(least, last), Math.max(most, last)];
      const [low, high] = [
        Math.min(before ?? after ?? 0, after ?? before ?? 0),
        Math.max(before ?? after ?? 0, after ?? before ?? 0),
      ];
      const longest = measure === 'import' && low > 0 ? day.length / 2 : SHORT_SPIKE_PERIODS;
      const isBounded = measure === 'import' || (before !== undefined && after !== undefined);
      if (least > spikeRatio * Math.max(high, 0) && to - from <= longest)
        yield { code: 'spike', from, to, beside: high, step: least - high };
      else if (most < gapShare * low && least >= 0 && isBounded)
        yield { code: 'gap', from, to, beside: low, step: low - most };
    }
  }
}

interface Candidate extends Span {
  readonly scope: Scope;
  readonly units: readonly UnitSummary[];
  readonly measure: Direction;
  readonly found: number;
}

const expectedOf = ({ beside, from, to }: Span): number => beside * (to - from);
const sizeOf = (each: Candidate): number => Math.abs(each.found - expectedOf(each));

/** Whether most of a wide scope's volume takes part, so that it is not the doing of a few units. */
function isGeneral({ code, units, measure, from, to }: Candidate, { spikeRatio }: Thresholds): boolean {
  const at = (unit: UnitSummary, index: number): number => Number(volumesIn(unit, measure)[index] ?? 0);
  const beside = (unit: UnitSummary): number => Math.max(at(unit, from - 1), at(unit, to));
  const rising = units.filter((unit) => at(unit, from) > (spikeRatio / 2) * beside(unit));
  return code === 'gap' || 2 * sumBy(rising, beside) >= sumBy(units, beside);
}

/** Whether a published day did the same, as a battery or a night shift would. */
function isUsual(
  { code, scope, measure, from, to, beside, found }: Candidate,
  { history, thresholds }: RuleContext,
): boolean {
  return [...history.comparators, ...history.precedents].some((other) => {
    const day = daySum(
      other,
      other.units.filter((unit) => isInScope(unit, scope)),
      measure,
    );
    const spans = [...spansIn(day, measure, thresholds)].filter((span) => span.code === code);
    if (code === 'gap')
      return spans.some((span) => span.from < to && from < span.to && 2 * (span.to - span.from) >= to - from);
    return Math.max(...day) - beside >= (found / (to - from) - beside) / 2;
  });
}

function candidatesOf(context: RuleContext, measure: Direction): Candidate[] {
  const { run, thresholds, explained } = context;
  const units = run.units.filter(({ id }) => !explained.has(id));
  const usual = (some: readonly UnitSummary[]): number => usualHalfHourOf(daySum(run, some, 'import'));
  const market = usual(run.units);
  const groups = new Map([...groupBy(run.units, (unit) => unit.gspGroupId)].map(([id, own]) => [id, usual(own)]));
  const single = units.map((unit) => ({
    scope: { supplier: unit.supplierId, gspGroup: unit.gspGroupId, bmUnit: unit.id },
    units: [unit],
  }));
  return [...wideScopes(units), ...single].flatMap(({ scope, units: own }) => {
    const least = leastThatMatters(thresholds, market, groups.get(scope.gspGroup ?? ''));
    if (own.length === 1 && own[0] && largestOf(volumesIn(own[0], measure)) < least) return [];
    const day = daySum(run, own, measure);
    const spans = [...spansIn(day, measure, thresholds)].filter(({ step }) => step >= least);
    // Beside a spike, the rest of the day is no gap.
    const isBesideSpike = (gap: Span): boolean =>
      spans.some(
        ({ code, from, to, beside }) => code === 'spike' && beside > 0 && (from === gap.to || to === gap.from),
      );
    return spans
      .filter((span) => span.code === 'spike' || !isBesideSpike(span))
      .map((span) => ({ ...span, scope, units: own, measure, found: totalOf(day.slice(span.from, span.to)) }))
      .filter((each) => isGeneral(each, thresholds));
  });
}

function described(each: Candidate): SizedFinding {
  const { code, scope, measure, from, to, found, beside } = each;
  const periods = Array.from({ length: to - from }, (_, i) => from + i + 1);
  const expected = expectedOf(each);
  const change =
    code === 'gap'
      ? 'drops to nothing'
      : beside > 0
        ? `is ${roughly(found / expected)} times that of the periods beside`
        : 'rises from nothing';
  const isAnHourAtTheEdge = to - from === 2 && (from === 0 || to === each.units[0]?.imports.length);
  const ofGap = `Are those readings missing${isAnHourAtTheEdge ? ', or is the whole day out by an hour' : ''}?`;
  const question = code === 'gap' ? ofGap : 'Is a reading wrong, or its decimal point?';
  const message = `${subjectInPeriods(scope, measure, periods)} ${change}: ${roughMwh(found)} MWh against ${roughMwh(expected)}. ${question}`;
  return {
    code,
    ...scope,
    measure,
    periods,
    size: sizeOf(each),
    expectedMwh: asMwh(expected),
    foundMwh: asMwh(found),
    message,
  };
}

/** Some periods stand far above, or drop to nothing beside, their neighbours. It needs no history. */
export const spikeOrGapRule: ScreeningRule = (context) => {
  const candidates = [...candidatesOf(context, 'import'), ...candidatesOf(context, 'export')];
  const found: SizedFinding[] = [];
  const taken = new Set<string>();
  for (const each of sortedBy(candidates, (one) => -favouringNarrower(sizeOf(one), one.scope))) {
    if (each.units.some(({ id }) => taken.has(id))) continue;
    const isNew = !isUsual(each, context);
    for (const { id } of each.units) {
      if (isNew || each.scope.bmUnit) taken.add(id);
      if (isNew) context.explained.add(id);
    }
    if (isNew) found.push(described(each));
  }
  return found;
};
