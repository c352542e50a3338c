import { daysBetween } from '../domain/calendar.js';
import type { RunName } from '../domain/current-run.js';
import { currentRuns } from '../domain/current-run.js';
import type { RunSummary } from '../domain/summary.js';
import { isWorkingDay } from '../domain/working-days.js';
import { sortedBy } from '../support/collections.js';
import type { Thresholds } from './thresholds.js';

export interface PublishedRun extends RunName {
  /** It was suspect, and an operator let it through. */
  readonly isReleased: boolean;
  /** It was suspect, and went out with no one looking. */
  readonly isDoubted: boolean;
}

/** What a run is held against. */
export interface History<Run = RunSummary> {
  /** Whose median is expected: an earlier run of the same date, or else the nearest days of the same kind. */
  readonly comparators: readonly Run[];
  /** A run that agrees with one of these is normal, whatever the comparators say. */
  readonly precedents: readonly Run[];
  /** Runs of other dates that it might repeat. */
  readonly others: readonly Run[];
  /** The published runs of its own date. */
  readonly ofItsDate: readonly RunName[];
}

export const NO_HISTORY: History<never> = { comparators: [], precedents: [], others: [], ofItsDate: [] };

/** `published` has at least those near the run's date. `lookalikes` share a large BM Unit's volumes with it. */
export function chooseHistory(
  run: RunName,
  published: readonly PublishedRun[],
  lookalikes: readonly PublishedRun[],
  { comparedDays }: Thresholds,
): History<PublishedRun> {
  const date = run.settlementDate;
  const distance = (other: RunName): number => Math.abs(daysBetween(date, other.settlementDate));
  const nearestFirst = (runs: readonly PublishedRun[]): PublishedRun[] =>
    sortedBy(currentRuns(runs).values(), distance);
  const days = nearestFirst(published);
  const sameDay = days.filter((other) => distance(other) === 0);
  const isWorking = isWorkingDay(date);
  const ofItsKind = days.filter((other) => distance(other) > 0 && isWorkingDay(other.settlementDate) === isWorking);
  const nearest = ofItsKind.filter((other) => distance(other) === distance(ofItsKind[0] ?? other));
  return {
    comparators: sameDay.length > 0 ? sameDay : ofItsKind.slice(0, comparedDays),
    // Against its own date, another day counts only for a change that was found there and released.
    precedents: nearest.filter(({ isReleased, isDoubted }) => (sameDay.length > 0 ? isReleased : !isDoubted)),
    others: [
      ...new Set([
        ...nearestFirst(lookalikes.filter((other) => distance(other) > 0)).slice(0, 2),
        ...days.filter((other) => distance(other) === 1),
      ]),
    ],
    ofItsDate: published.filter((other) => distance(other) === 0),
  };
}

export const runNumbersIn = ({ comparators, precedents, others }: History<RunName>): number[] => [
  ...new Set([...comparators, ...precedents, ...others].map(({ runNumber }) => runNumber)),
];

export function withSummaries(history: History<RunName>, summaryOf: (runNumber: number) => RunSummary): History {
  const loaded = (runs: readonly RunName[]): RunSummary[] => runs.map(({ runNumber }) => summaryOf(runNumber));
  return {
    ...history,
    comparators: loaded(history.comparators),
    precedents: loaded(history.precedents),
    others: loaded(history.others),
  };
}
