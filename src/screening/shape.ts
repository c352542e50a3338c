import type { UnitSummary } from '../domain/summary.js';
import { sortedBy } from '../support/collections.js';
import { clockDay, clockDayIn, periodsOfSlots, SLOTS } from './clock-day.js';
import { asMwh, nameOfComparators, roughly, roughMwh, subjectInPeriods } from './phrases.js';
import {
  claim,
  favouringNarrower,
  isAgainstItsOwnDate,
  leastThatMatters,
  medianOf,
  type RuleContext,
  type Scope,
  type ScreeningRule,
  type SizedFinding,
  sumBy,
  totalOf,
  usualHalfHourOf,
  wideScopes,
} from './rule.js';

/** Another day, brought to the size of this one by the ratio of its middle half hour. */
function scaledTo(day: readonly number[], other: readonly number[]): number[] {
  const ratios = other.flatMap((then, slot) => (then > 0 ? (day[slot] ?? 0) / then : [])).sort((a, b) => a - b);
  return other.map((then) => Math.round(then * (ratios[ratios.length >> 1] ?? 0)));
}

function allowedRatio(context: RuleContext, { supplier }: Scope): number {
  const { sameDayRatio, shapeRatio } = context.thresholds;
  // One supplier's days are less alike than a region's.
  return isAgainstItsOwnDate(context) ? sameDayRatio : supplier ? shapeRatio ** 2 : shapeRatio;
}

function oddPeriods(context: RuleContext, scope: Scope, units: readonly UnitSummary[], least: number): SizedFinding[] {
  const { run, history } = context;
  const day = clockDay(run, units);
  if (Math.max(...day) < least) return [];
  const others = [...history.comparators, ...history.precedents].map((other) =>
    scaledTo(day, clockDayIn(other, units)),
  );
  if (others.some((other) => totalOf(other) === 0)) return [];
  const ratio = allowedRatio(context, scope);
  const expected = day.map((_, slot) =>
    medianOf(others.slice(0, history.comparators.length).map((other) => other[slot] ?? 0)),
  );
  const isOut = {
    spike: (now: number, then: number) => now > ratio * then,
    gap: (now: number, then: number) => then > ratio * now,
  };
  return (['spike', 'gap'] as const).flatMap((code) => {
    const slots = [...day.keys()].filter((slot) =>
      others.every((other) => isOut[code](day[slot] ?? 0, other[slot] ?? 0)),
    );
    const [found = 0, usual = 0] = [day, expected].map((values) => sumBy(slots, (slot) => values[slot] ?? 0));
    const size = Math.abs(found - usual);
    // It must matter in each of its half hours, and to an eighth of the day.
    if (slots.length === 0 || size < least * Math.max(slots.length, SLOTS / 8)) return [];
    const periods = periodsOfSlots(slots, units[0]?.imports.length ?? SLOTS);
    const change = usual > 0 ? `${roughly(found / usual)} times` : 'far above';
    const question =
      code === 'gap'
        ? 'Are some readings missing, or in the wrong periods?'
        : 'Are some readings there twice, or in the wrong periods?';
    const message = `${subjectInPeriods(scope, 'import', periods)} is ${change} what it would be with the shape of ${nameOfComparators(context)}: ${roughMwh(found)} MWh against ${roughMwh(usual)}. ${question}`;
    return {
      code,
      ...scope,
      measure: 'import',
      periods,
      size,
      expectedMwh: asMwh(usual),
      foundMwh: asMwh(found),
      message,
    };
  });
}

/** Part of the day is far above or below what the rest of it leads one to expect, though it has no sharp edge to nothing. */
export const shapeRule: ScreeningRule = (context) => {
  const { run, history, thresholds, explained } = context;
  if (history.comparators.length === 0) return [];
  const least = leastThatMatters(thresholds, usualHalfHourOf(clockDay(run, run.units)), undefined);
  const candidates = wideScopes(run.units.filter(({ id }) => !explained.has(id))).flatMap(({ scope, units }) =>
    oddPeriods(context, scope, units, least).map((finding) => ({ finding, scope, units })),
  );
  const found: SizedFinding[] = [];
  for (const { finding, units } of sortedBy(candidates, (each) => -favouringNarrower(each.finding.size, each.scope))) {
    if (claim(context, units)) found.push(finding);
  }
  return found;
};
