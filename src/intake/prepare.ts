// The part of intake that runs in a thread.

import type { BareOutline, Series } from '../domain/run.js';
import type { StandingData, TableChange } from '../domain/standing-data.js';
import { Summariser } from '../domain/summary.js';
import type { BundleSources, SentFile } from '../inputs/bundle/sources.js';
import { withSources } from '../inputs/bundle/sources.js';
import type { Findings } from '../inputs/findings.js';
import type { CheckedRun, RunRules } from '../inputs/run/check.js';
import { checkRun } from '../inputs/run/check.js';
import type { OpenFile } from '../inputs/source.js';
import type { StandingMode } from '../inputs/standing/check.js';
import { changesFrom, readStandingFiles } from '../inputs/standing/check.js';
import type { Checked } from '../resources/faults.js';
import { encodeDisconnections, encodeSeries } from '../store/runs/bulk-rows.js';
import type { Batch, PreparedRun } from '../store/runs/insert-run.js';
import { encodeSummary } from '../store/runs/summaries.js';
import { shareFiles } from './share-files.js';

export interface RunInput extends RunRules {
  readonly files: readonly SentFile[];
}

/** About 2 MB. */
const SERIES_PER_BATCH = 8000;

/** Where a run's parts go, as each is ready. */
export interface EarlyParts {
  onOutline(outline: BareOutline): void;
  onBatch(batch: Batch): void;
}

function encodeRest({ tables, seriesCounts, ...run }: CheckedRun, { onBatch }: EarlyParts): PreparedRun {
  const { outline } = run;
  const { runNumber } = outline.details;
  onBatch({ table: 'classTotals', rows: encodeSeries(runNumber, tables.classTotals) });
  const summariser = new Summariser(outline);
  const units = tables.unitSeries[Symbol.iterator]();
  let unit = units.next();
  function* nextUnits(): Generator<readonly Series[]> {
    for (let count = 0; !unit.done && count < SERIES_PER_BATCH; unit = units.next()) {
      summariser.add(unit.value);
      count += unit.value.length;
      yield unit.value;
    }
  }
  while (!unit.done) onBatch({ table: 'unitSeries', rows: encodeSeries(runNumber, nextUnits()) });
  const jobs = shareFiles(outline, tables.disconnections, (id) => seriesCounts.get(id) ?? 0);
  return { ...run, summary: encodeSummary(summariser.summary), jobs };
}

/** Checks a run, and turns it into what Postgres takes. */
export function prepareSources(
  sources: BundleSources,
  rules: RunRules,
  findings: Findings,
  early: EarlyParts,
): PreparedRun | undefined {
  const run = checkRun(sources, rules, findings, {
    onOutline: early.onOutline,
    onDisconnections: ({ runNumber }, rows) =>
      early.onBatch({ table: 'disconnections', rows: encodeDisconnections(runNumber, rows) }),
  });
  return run && findings.errorCount === 0 ? encodeRest(run, early) : undefined;
}

export const prepareRun = ({ files, ...rules }: RunInput, early: EarlyParts): Promise<Checked<PreparedRun>> =>
  withSources(files, (sources, findings) => prepareSources(sources, rules, findings, early));

export interface StandingInput {
  readonly stored: StandingData;
  readonly files: readonly OpenFile[];
  readonly mode: StandingMode;
}

/** Checks a change to the standing data, and works out the rows that differ. */
export function prepareStandingChange({ stored, files, mode }: StandingInput): Promise<Checked<TableChange[]>> {
  return withSources(
    files.map(({ name, fd }) => ({ name, fd, as: 'standing' })),
    ({ standing }, findings) => changesFrom(stored, readStandingFiles(standing, findings), mode, findings),
  );
}
