import type { UsualFactors } from '../domain/correction.js';
import type { ScreenedRun } from '../domain/screened-run.js';
import { type Screening, screeningFinding } from '../resources/screening.js';
import { sortedBy } from '../support/collections.js';
import { counted, listed } from '../support/wording.js';
import { correctionRule } from './correction.js';
import type { History } from './history.js';
import { levelRule } from './level.js';
import { orderRule } from './order.js';
import { repeatRule } from './repeat.js';
import { isInScope, type RuleContext, type ScreeningRule, type SizedFinding } from './rule.js';
import { shapeRule } from './shape.js';
import { shiftRule } from './shift.js';
import { spikeOrGapRule } from './spike-or-gap.js';
import { standingDataRule } from './standing-data.js';
import type { Thresholds } from './thresholds.js';

const MOST_FINDINGS_LISTED = 100;

/** The more exact a cause is, the sooner its rule comes, since each leaves less for the next to explain. */
const RULES: readonly ScreeningRule[] = [
  standingDataRule,
  repeatRule,
  spikeOrGapRule,
  levelRule,
  shiftRule,
  shapeRule,
  correctionRule,
  orderRule,
];

export interface ScreeningSettings {
  readonly thresholds: Thresholds;
  readonly usualFactors: UsualFactors;
}

/** The GSP Groups whose takes give a factor outside the usual range. */
function groupsWithOddFactors({ gspGroups }: ScreenedRun, { least, most }: UsualFactors): string[] {
  const isOdd = (factor: bigint): boolean => factor < least || factor > most;
  return gspGroups
    .filter(
      ({ isFromTakes, factors }) =>
        isFromTakes && factors.some((each) => isOdd(each.importFactor) || isOdd(each.exportFactor)),
    )
    .map(({ id }) => id);
}

/** A finding about volumes says so if it would explain the odd factors of the groups that it touches. */
function withNoteOnFactors(
  finding: SizedFinding,
  { run, history }: RuleContext,
  oddGroups: readonly string[],
): SizedFinding {
  if (!finding.measure || finding.measure === 'msids') return finding;
  const units = [run, ...history.comparators].flatMap((each) => each.units.filter((unit) => isInScope(unit, finding)));
  const groups = oddGroups.filter((id) => units.some((unit) => unit.gspGroupId === id));
  if (groups.length === 0) return finding;
  const where = groups.length > 3 ? counted(groups.length, 'GSP Group') : listed(groups);
  return { ...finding, message: `${finding.message} It would explain the factors outside their range in ${where}.` };
}

/** Holds a run against its history. It never changes a figure. */
export function screen(run: ScreenedRun, history: History, { thresholds, usualFactors }: ScreeningSettings): Screening {
  const context = { run, history, thresholds, explained: new Set<string>() };
  const oddGroups = groupsWithOddFactors(run, usualFactors);
  const found = sortedBy(
    RULES.flatMap((rule) => rule(context)),
    ({ size }) => -size,
  );
  const findings = found
    .slice(0, MOST_FINDINGS_LISTED)
    .map((each) => screeningFinding.parse(withNoteOnFactors(each, context, oddGroups)));
  return {
    verdict: found.length > 0 ? 'suspect' : history.comparators.length > 0 ? 'sound' : 'unscreened',
    comparedWith: history.comparators.map(({ runNumber }) => runNumber),
    findings,
    findingCount: found.length,
    error: null,
  };
}
