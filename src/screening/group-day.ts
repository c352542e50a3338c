// A GSP Group's energy, and what correction does to it, in the 48 half hours of the clock.

import type { ScreenedRun } from '../domain/screened-run.js';
import type { RunSummary, UnitSummary } from '../domain/summary.js';
import { onTheClock } from './clock-day.js';
import { daySum, type RuleContext } from './rule.js';

interface OneWay {
  readonly volumes: readonly number[];
  /** The corrected volumes less the uncorrected. */
  readonly moved: readonly number[];
}

export interface GroupDay {
  readonly imports: OneWay;
  readonly exports: OneWay;
}

const unitsIn = (run: RunSummary, groupId: string): UnitSummary[] =>
  run.units.filter((unit) => unit.gspGroupId === groupId);

/** It is undefined if the group is not one of the run's. */
export function groupDayOf(run: ScreenedRun, groupId: string): GroupDay | undefined {
  const group = run.gspGroups.find(({ id }) => id === groupId);
  if (!group) return undefined;
  const units = unitsIn(run, groupId);
  return {
    imports: { volumes: onTheClock(daySum(run, units, 'import')), moved: onTheClock(group.movedImports.map(Number)) },
    exports: { volumes: onTheClock(daySum(run, units, 'export')), moved: onTheClock(group.movedExports.map(Number)) },
  };
}

/**
 * How far the group's units that earlier findings explain are from the nearest comparator's, in each half hour.
 * It is undefined if no finding touches the group.
 */
export function volumeChangeOfExplained(
  { run, history, explained }: RuleContext,
  groupId: string,
): number[] | undefined {
  const [nearest] = history.comparators;
  const explainedIn = (each: RunSummary): UnitSummary[] => unitsIn(each, groupId).filter(({ id }) => explained.has(id));
  if (explainedIn(run).length === 0 && explainedIn(nearest ?? run).length === 0) return undefined;
  const netOf = (each: RunSummary): number[] => {
    const exports = daySum(each, explainedIn(each), 'export');
    return onTheClock(daySum(each, explainedIn(each), 'import').map((imports, i) => imports - (exports[i] ?? 0)));
  };
  const before = nearest ? netOf(nearest) : [];
  return netOf(run).map((now, slot) => Math.abs(now - (before[slot] ?? 0)));
}
