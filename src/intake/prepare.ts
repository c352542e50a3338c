// The part of intake that runs in a thread.

import type { Series } from '../domain/run.js';
import { type ScreenedRun, toScreenedRun } from '../domain/screened-run.js';
import type { StandingData, TableChange } from '../domain/standing-data.js';
import { Summariser, summaryOf } from '../domain/summary.js';
import { type SentFile, withSources } from '../inputs/bundle/sources.js';
import { type CheckedRun, checkRun, type RunRules } from '../inputs/run/check.js';
import type { OpenFile } from '../inputs/source.js';
import { changesFrom, readStandingFiles, type StandingMode } from '../inputs/standing/check.js';
import type { Checked } from '../resources/faults.js';
import { encodeDisconnections, encodeSeries } from '../store/runs/bulk-rows.js';
import type { PreparedRun } from '../store/runs/insert-run.js';
import { encodeSummary } from '../store/runs/summaries.js';
import { shareFiles } from './share-files.js';

export interface RunInput extends RunRules {
  readonly files: readonly SentFile[];
}

function encoded({ tables, seriesCounts, ...run }: CheckedRun): PreparedRun {
  const { runNumber } = run.outline.details;
  const summariser = new Summariser(run.outline, run.bmUnits);
  // The series can be read only once, so each unit's are summarised on their way to the encoder.
  function* summarised(): Generator<readonly Series[]> {
    for (const own of tables.unitSeries) {
      summariser.add(own);
      yield own;
    }
  }
  const bulk = {
    unitSeries: encodeSeries(runNumber, summarised()),
    classTotals: encodeSeries(runNumber, tables.classTotals),
    disconnections: encodeDisconnections(runNumber, tables.disconnections),
  };
  const jobs = shareFiles(run.outline, tables.disconnections, (id) => seriesCounts.get(id) ?? 0);
  return { ...run, bulk, summary: encodeSummary(summariser.summary), jobs };
}

/** Unpacks and checks a run. If it passes, it is put into the form that Postgres takes. */
export function prepareRun({ files, ...rules }: RunInput): Promise<Checked<PreparedRun>> {
  return withSources(files, (sources, diagnostics) => {
    const checked = checkRun(sources, rules, diagnostics);
    return checked && encoded(checked);
  });
}

/** What a dry run needs of a run that has passed. */
export interface TriedRun extends Pick<PreparedRun, 'outline' | 'bmUnits'> {
  readonly forScreening: ScreenedRun;
}

export function tryRun({ files, ...rules }: RunInput): Promise<Checked<TriedRun>> {
  return withSources(files, (sources, diagnostics) => {
    const checked = checkRun(sources, rules, diagnostics);
    if (!checked) return undefined;
    const { outline, bmUnits, tables } = checked;
    return {
      outline,
      bmUnits,
      forScreening: toScreenedRun(outline, bmUnits, summaryOf(outline, bmUnits, tables.unitSeries)),
    };
  });
}

export interface StandingInput {
  readonly stored: StandingData;
  readonly files: readonly OpenFile[];
  readonly mode: StandingMode;
}

/** Checks a change to the standing data, and works out the rows that differ. */
export function prepareStandingChange({ stored, files, mode }: StandingInput): Promise<Checked<TableChange[]>> {
  return withSources(
    files.map(({ name, fd }) => ({ name, fd, as: 'standing' })),
    ({ standing }, diagnostics) => changesFrom(stored, readStandingFiles(standing, diagnostics), mode, diagnostics),
  );
}
