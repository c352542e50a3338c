// Screening and summarising, which run in a thread.

import type { RunName } from '../domain/current-run.js';
import type { RunOutline } from '../domain/run.js';
import type { BmUnit } from '../domain/standing-data.js';
import type { RunSummary } from '../domain/summary.js';
import { Summariser } from '../domain/summary.js';
import type { Screening } from '../resources/screening.js';
import type { History } from '../screening/history.js';
import { withSummaries } from '../screening/history.js';
import type { OddFactors } from '../screening/screen.js';
import { screen } from '../screening/screen.js';
import type { Thresholds } from '../screening/thresholds.js';
import type { DatabaseAddress } from '../store/postgres/connections.js';
import { threadConnections } from '../store/postgres/thread-connections.js';
import { loadVolumes } from '../store/runs/bulk.js';
import type { EncodedSummary } from '../store/runs/summaries.js';
import { encodeSummary, loadSummary } from '../store/runs/summaries.js';
import { present } from '../support/collections.js';

const UNITS_AT_ONCE = 500;

export interface ScreeningOrder {
  readonly database: DatabaseAddress;
  readonly run: RunName;
  readonly history: History<RunName>;
  readonly thresholds: Thresholds;
  readonly oddFactors: OddFactors;
}

export async function screenRun({
  database,
  run,
  history,
  thresholds,
  oddFactors,
}: ScreeningOrder): Promise<Screening> {
  const db = threadConnections(database);
  const wanted = new Map(
    [run, ...history.comparators, ...history.precedents, ...history.others].map((each) => [each.runNumber, each]),
  );
  const summaries = new Map(
    (await Promise.all([...wanted.values()].map((each) => loadSummary(db, each)))).map((each) => [
      each.runNumber,
      each,
    ]),
  );
  const summaryOf = (runNumber: number): RunSummary => {
    const summary = summaries.get(runNumber);
    return present(summary?.supplierIds.length ? summary : undefined, `the summary of run ${runNumber}`);
  };
  return screen(summaryOf(run.runNumber), withSummaries(history, summaryOf), thresholds, oddFactors);
}

export interface SummaryOrder {
  readonly database: DatabaseAddress;
  readonly outline: RunOutline;
  readonly bmUnits: readonly BmUnit[];
}

/** Works a summary out from the stored series, for a run that was stored without one. */
export async function summariseRun({ database, outline, bmUnits }: SummaryOrder): Promise<EncodedSummary> {
  const summariser = new Summariser(outline, bmUnits);
  for (let at = 0; at < bmUnits.length; at += UNITS_AT_ONCE) {
    const units = bmUnits.slice(at, at + UNITS_AT_ONCE);
    const run = await loadVolumes(threadConnections(database), outline, units, ['unitSeries']);
    for (const unit of units)
      summariser.add(
        run.classesOf(unit).map(({ ccc, volumes, msidCounts }) => ({
          ownerId: unit.id,
          cccId: ccc.id,
          volumes,
          msidCounts: msidCounts(),
        })),
      );
  }
  return encodeSummary(summariser.summary);
}
