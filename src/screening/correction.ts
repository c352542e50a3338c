import type { GroupCorrection, ScreenedRun } from '../domain/screened-run.js';
import { namePeriods } from '../domain/settlement-day.js';
import { present } from '../support/collections.js';
import { listed } from '../support/wording.js';
import { periodsOfSlots } from './clock-day.js';
import { type GroupDay, groupDayOf, volumeChangeOfExplained } from './group-day.js';
import { asMwh, nameOfComparators, roughMwh } from './phrases.js';
import {
  importOf,
  leastThatMatters,
  medianOf,
  type RuleContext,
  type ScreeningRule,
  type SizedFinding,
  sumBy,
} from './rule.js';
import { changedClasses } from './standing-data.js';

/** What correction moves in one half hour, in watt-hours. */
interface Movement {
  readonly imports: number;
  readonly exports: number;
}

/** A GSP Group whose correction is out of the ordinary. */
interface OddGroup {
  readonly group: GroupCorrection;
  readonly kind: 'moved' | 'uncorrected';
  readonly hasComparators: boolean;
  readonly periods: readonly number[];
  readonly energy: number;
  /** The net energy that correction adds in those periods, and what it was expected to add. */
  readonly found: number;
  readonly expected: number;
  readonly size: number;
}

const NOTHING: Movement = { imports: 0, exports: 0 };

const distance = (one: Movement, other: Movement): number =>
  Math.abs(one.imports - other.imports) + Math.abs(one.exports - other.exports);

/** What correction would move today, if it moved the same shares of import and export as it did on the other day. */
function movementLike(other: GroupDay, day: GroupDay, slot: number): Movement {
  const scaled = (direction: keyof Movement): number => {
    const [now = 0, then = 0] = [day[direction].volumes[slot], other[direction].volumes[slot]];
    return then > 0 ? Math.round(((other[direction].moved[slot] ?? 0) * now) / then) : 0;
  };
  return { imports: scaled('imports'), exports: scaled('exports') };
}

function oddnessOf(context: RuleContext, group: GroupCorrection, day: GroupDay): OddGroup | undefined {
  const { history, thresholds } = context;
  const daysIn = (runs: readonly ScreenedRun[]): GroupDay[] => runs.flatMap((run) => groupDayOf(run, group.id) ?? []);
  const [comparators, precedents] = [daysIn(history.comparators), daysIn(history.precedents)];
  // Against the same takes, a fault in the volumes moves as much energy as it is large. That is no second finding.
  const explained = group.isFromTakes ? volumeChangeOfExplained(context, group.id) : undefined;
  const slots = day.imports.volumes.map((imports, slot) => {
    const usual = comparators.map((other) => movementLike(other, day, slot));
    return {
      slot,
      energy: imports + (day.exports.volumes[slot] ?? 0),
      found: { imports: day.imports.moved[slot] ?? 0, exports: day.exports.moved[slot] ?? 0 },
      expected: {
        imports: medianOf(usual.map((each) => each.imports)),
        exports: medianOf(usual.map((each) => each.exports)),
      },
    };
  });
  const hasComparators = comparators.length > 0;
  const described = (kind: OddGroup['kind'], odd: typeof slots): OddGroup => ({
    group,
    kind,
    hasComparators,
    periods: periodsOfSlots(
      odd.map(({ slot }) => slot),
      group.factors.length,
    ),
    energy: sumBy(slots, ({ energy }) => energy),
    found: sumBy(odd, ({ found }) => found.imports - found.exports),
    expected: sumBy(odd, ({ expected }) => expected.imports - expected.exports),
    size: sumBy(odd, ({ found, expected }) => distance(found, expected)),
  });

  // The comparators are a poor guide to a group whose volumes are already in doubt.
  const share = hasComparators && !explained ? thresholds.correctionShare : thresholds.implausibleCorrectionShare;
  const moved = slots.filter(({ slot, energy, found, expected }) =>
    [expected, ...precedents.map((other) => movementLike(other, day, slot))].every(
      (usual) => distance(found, usual) > share * energy + (explained?.[slot] ?? 0),
    ),
  );
  if (moved.length > 0) return described('moved', moved);

  const allMoved = sumBy(slots, ({ found }) => distance(found, NOTHING));
  const isFarLess = [
    sumBy(slots, ({ expected }) => distance(expected, NOTHING)),
    ...precedents.map((other) => sumBy(slots, ({ slot }) => distance(movementLike(other, day, slot), NOTHING))),
  ].every((usual) => allMoved < thresholds.gapShare * usual);
  return isFarLess ? described('uncorrected', slots) : undefined;
}

function findingOf(context: RuleContext, odd: readonly OddGroup[]): SizedFinding {
  const ids = odd.map(({ group }) => group.id);
  const periods = [...new Set(odd.flatMap((each) => each.periods))].sort((a, b) => a - b);
  const [found, expected] = [sumBy(odd, (each) => each.found), sumBy(odd, (each) => each.expected)];
  const hasComparators = odd.some((each) => each.hasComparators);
  const where = `GSP Group${ids.length > 1 ? 's' : ''} ${listed(ids)}`;
  const change = odd.every(({ kind }) => kind === 'uncorrected')
    ? `Correction moves next to nothing in ${where}`
    : `In ${namePeriods(periods)}, correction moves the net import of ${where} by ${roughMwh(found)} MWh`;
  const against = hasComparators
    ? `, against ${roughMwh(expected)} MWh at the rates of ${nameOfComparators(context)}`
    : `, where the whole day's import and export are ${roughMwh(sumBy(odd, ({ energy }) => energy))} MWh`;
  const sources = new Set(odd.map(({ group }) => (group.isFromTakes ? 'takes' : 'factors')));
  return {
    code: 'correction',
    gspGroup: ids.length === 1 ? ids[0] : undefined,
    periods,
    size: sumBy(odd, ({ size }) => size),
    foundMwh: asMwh(found),
    expectedMwh: hasComparators ? asMwh(expected) : undefined,
    message: `${change}${against}. Are the ${listed([...sources])} right?`,
  };
}

function withoutImport(ids: readonly string[]): SizedFinding {
  return {
    code: 'correction',
    gspGroup: ids.length === 1 ? ids[0] : undefined,
    measure: 'import',
    size: 0,
    foundMwh: asMwh(0),
    message: `There is no import at all in GSP Group${ids.length > 1 ? 's' : ''} ${listed(ids)}. Were the volumes lost?`,
  };
}

/** Correction moves a GSP Group's energy far more, or far less, than it did in the comparators, or than is plausible. */
export const correctionRule: ScreeningRule = (context) => {
  const { run, history, thresholds } = context;
  const market = importOf(run.units);
  // A change of weights explains why correction moves nothing.
  const isReweighted = changedClasses(context).length > 0;
  const [odd, empty]: [OddGroup[], string[]] = [[], []];
  for (const group of run.gspGroups) {
    const day = present(groupDayOf(run, group.id), 'a GSP Group');
    const isNew = !history.comparators.some((other) => other.gspGroups.some(({ id }) => id === group.id));
    const oddness = oddnessOf(context, group, day);
    if (isNew && day.imports.volumes.every((volume) => volume === 0)) empty.push(group.id);
    else if (oddness && !(isReweighted && oddness.found === 0)) odd.push(oddness);
  }
  // When most groups are odd they have one cause, which need matter only in sum.
  const causes = 2 * odd.length > run.gspGroups.length ? [odd] : odd.map((each) => [each]);
  const findings = causes.flatMap((groups) => {
    const finding = findingOf(context, groups);
    const energy = sumBy(groups, (each) => each.energy);
    return finding.size >= leastThatMatters(thresholds, market, energy) ? finding : [];
  });
  return empty.length > 0 ? [withoutImport(empty), ...findings] : findings;
};
