// Screening and summarising, which run in a thread.

import type { UsualFactors } from '../domain/correction.js';
import type { RunName } from '../domain/current-run.js';
import type { RunOutline } from '../domain/run.js';
import type { ScreenedRun } from '../domain/screened-run.js';
import type { BmUnit } from '../domain/standing-data.js';
import { Summariser } from '../domain/summary.js';
import type { Screening } from '../resources/screening.js';
import { type History, runsIn, withRuns } from '../screening/history.js';
import { screen } from '../screening/screen.js';
import type { Thresholds } from '../screening/thresholds.js';
import type { DatabaseAddress } from '../store/postgres/connections.js';
import { threadConnections } from '../store/postgres/thread-connections.js';
import { loadVolumes } from '../store/runs/bulk.js';
import { loadScreenedRun } from '../store/runs/screened-run.js';
import { type EncodedSummary, encodeSummary } from '../store/runs/summaries.js';

const UNITS_AT_ONCE = 500;

export interface ScreeningOrder {
  readonly database: DatabaseAddress;
  /** A stored run is named. One that is not stored is given whole, as `toScreenedRun` makes it. */
  readonly run: RunName | ScreenedRun;
  readonly history: History<RunName>;
  readonly thresholds: Thresholds;
  readonly usualFactors: UsualFactors;
}

export async function screenRun({
  database,
  run,
  history,
  thresholds,
  usualFactors,
}: ScreeningOrder): Promise<Screening> {
  const load = (name: RunName): Promise<ScreenedRun> => loadScreenedRun(threadConnections(database), name);
  const own = 'units' in run ? run : await load(run);
  const others = await Promise.all(runsIn(history).map(load));
  return screen(own, withRuns(history, others), { thresholds, usualFactors });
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
