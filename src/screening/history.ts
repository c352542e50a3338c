import { daysBetween } from '../domain/calendar.js';
import { currentRuns, type RunName } from '../domain/current-run.js';
import type { ScreenedRun } from '../domain/screened-run.js';
import { isWorkingDay } from '../domain/working-days.js';
import { present, sortedBy } from '../support/collections.js';
import type { Thresholds } from './thresholds.js';

export interface PublishedRun extends RunName {
  /** It was suspect, and an operator let it through. */
  readonly isReleased: boolean;
  /** It was suspect, and went out with no one looking. */
  readonly isDoubted: boolean;
}

/** What a run is held against. */
export interface History<Run = ScreenedRun> {
  /** Their median is expected. They are an earlier run of the same date, or else the days of the same kind, nearest first. */
  readonly comparators: readonly Run[];
  /** A run that agrees with one of these is normal, whatever the comparators say. */
  readonly precedents: readonly Run[];
  /** Runs of other dates that it might repeat. */
  readonly others: readonly Run[];
  /** The published runs of its own date. */
  readonly ofItsDate: readonly RunName[];
}

export const NO_HISTORY: History<never> = { comparators: [], precedents: [], others: [], ofItsDate: [] };

/** `published` must have the runs near the run's date. `lookalikes` are the runs that share a large BM Unit's volumes with it. */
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

/** Each run of a history, once. */
export const runsIn = ({ comparators, precedents, others }: History<RunName>): RunName[] => [
  ...new Map([...comparators, ...precedents, ...others].map((run) => [run.runNumber, run])).values(),
];

export const runNumbersIn = (history: History<RunName>): number[] => runsIn(history).map(({ runNumber }) => runNumber);

/** Replaces each name in a history with the run that has been loaded for it. */
export function withRuns(history: History<RunName>, runs: readonly ScreenedRun[]): History {
  const byNumber = new Map(runs.map((run) => [run.runNumber, run]));
  const loaded = (names: readonly RunName[]): ScreenedRun[] =>
    names.map(({ runNumber }) => present(byNumber.get(runNumber), `run ${runNumber}`));
  return {
    ...history,
    comparators: loaded(history.comparators),
    precedents: loaded(history.precedents),
    others: loaded(history.others),
  };
}
