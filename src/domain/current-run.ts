import { sortedBy } from '../support/collections.js';
import type { IsoDate } from './calendar.js';
import type { RunDetails } from './run.js';

/** The standard settlement codes, in the order in which a date's runs are made. */
export const SETTLEMENT_CODES = ['II', 'SF', 'R1', 'R2', 'R3', 'RF', 'DR', 'DF'];

export type RunName = Pick<RunDetails, 'runNumber' | 'settlementDate' | 'settlementCode'>;

/** A code's place in that order. Any other code comes before them all. */
export const stageOf = (settlementCode: string): number => SETTLEMENT_CODES.indexOf(settlementCode);

/** A date's current run has the latest code, and of those the highest number. It need not be the last to arrive. */
export function currentRuns<Run extends RunName>(published: Iterable<Run>): Map<IsoDate, Run> {
  const ascending = sortedBy(
    published,
    (run) => run.settlementDate,
    (run) => stageOf(run.settlementCode),
    (run) => run.runNumber,
  );
  return new Map(ascending.map((run) => [run.settlementDate, run]));
}
