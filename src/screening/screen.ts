import type { RunSummary } from '../domain/summary.js';
import type { Screening } from '../resources/screening.js';
import { screeningFinding } from '../resources/screening.js';
import { sortedBy } from '../support/collections.js';
import { counted, listed } from '../support/wording.js';
import type { History } from './history.js';
import { levelRule } from './level.js';
import { orderRule } from './order.js';
import { repeatRule } from './repeat.js';
import type { Found, Scene, ScreeningRule } from './rule.js';
import { isInScope } from './rule.js';
import { shapeRule } from './shape.js';
import { shiftRule } from './shift.js';
import { spikeOrGapRule } from './spike-or-gap.js';
import type { Thresholds } from './thresholds.js';

const MOST_FINDINGS_LISTED = 100;

/** The more exact a cause is, the sooner its rule comes, since each leaves less for the next to explain. */
const RULES: readonly ScreeningRule[] = [repeatRule, spikeOrGapRule, levelRule, shiftRule, shapeRule, orderRule];

/** The GSP Groups whose computed factors are outside their range. */
export type OddFactors = readonly string[];

function withFactors(found: Found, { run, history }: Scene, oddFactors: OddFactors): Found {
  const units = [run, ...history.comparators].flatMap((each) => each.units.filter((unit) => isInScope(unit, found)));
  const groups = oddFactors.filter((id) => units.some((unit) => unit.gspGroupId === id));
  if (groups.length === 0 || found.code === 'order' || found.measure === 'msids') return found;
  const where = groups.length > 3 ? counted(groups.length, 'GSP Group') : listed(groups);
  return { ...found, message: `${found.message} It would explain the factors outside their range in ${where}.` };
}

/** Holds a run against its history. It never changes a figure. */
export function screen(
  run: RunSummary,
  history: History,
  thresholds: Thresholds,
  oddFactors: OddFactors = [],
): Screening {
  const scene = { run, history, thresholds, explained: new Set<string>() };
  const found = sortedBy(
    RULES.flatMap((rule) => rule(scene)),
    ({ size }) => -size,
  );
  const findings = found
    .slice(0, MOST_FINDINGS_LISTED)
    .map((each) => screeningFinding.parse(withFactors(each, scene, oddFactors)));
  return {
    verdict: found.length > 0 ? 'suspect' : history.comparators.length > 0 ? 'sound' : 'unscreened',
    comparedWith: history.comparators.map(({ runNumber }) => runNumber),
    findings,
    findingCount: found.length,
    error: null,
  };
}
