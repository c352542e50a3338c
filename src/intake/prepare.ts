// The part of intake that runs in a thread.

import type { Series } from '../domain/run.js';
import type { StandingData, TableChange } from '../domain/standing-data.js';
import { Summariser } from '../domain/summary.js';
import type { SentFile } from '../inputs/bundle/sources.js';
import { withSources } from '../inputs/bundle/sources.js';
import type { CheckedRun, RunRules } from '../inputs/run/check.js';
import { checkRun } from '../inputs/run/check.js';
import type { OpenFile } from '../inputs/source.js';
import type { StandingMode } from '../inputs/standing/check.js';
import { changesFrom, readStandingFiles } from '../inputs/standing/check.js';
import type { Checked } from '../resources/faults.js';
import { encodeDisconnections, encodeSeries } from '../store/runs/bulk-rows.js';
import type { EncodedTables, EncodedVolumes, PreparedRun } from '../store/runs/insert-run.js';
import { encodeSummary } from '../store/runs/summaries.js';
import { shareFiles } from './share-files.js';

export interface RunInput extends RunRules {
  readonly files: readonly SentFile[];
}

export type FirstPart = Omit<PreparedRun, 'tables' | 'volumes'>;

/** Where a run's parts go, as each is ready. */
export interface EarlyParts {
  onChecked(outcome: Checked<FirstPart>): void;
  onTables(tables: EncodedTables): void;
}

function encodeTables({ outline: { details }, tables }: CheckedRun): EncodedTables {
  return {
    classTotals: encodeSeries(details.runNumber, tables.classTotals),
    disconnections: encodeDisconnections(details.runNumber, tables.disconnections),
  };
}

function encodeVolumes({ outline, tables, seriesCounts }: CheckedRun): EncodedVolumes {
  const summariser = new Summariser(outline);
  function* summarised(): Generator<readonly Series[]> {
    for (const own of tables.unitSeries) {
      summariser.add(own);
      yield own;
    }
  }
  const unitSeries = encodeSeries(outline.details.runNumber, summarised());
  const jobs = shareFiles(outline, tables.disconnections, (id) => seriesCounts.get(id) ?? 0);
  return { unitSeries, summary: encodeSummary(summariser.summary), jobs };
}

/** Unpacks and checks a run, and turns it into what Postgres takes, in three parts. A refused run has only the first. */
export async function prepareRun(
  { files, ...rules }: RunInput,
  { onChecked, onTables }: EarlyParts,
): Promise<EncodedVolumes | undefined> {
  const checked = await withSources(files, (sources, findings) => checkRun(sources, rules, findings));
  if (checked.refusal) return void onChecked(checked);
  const { outline, volumeRows, standingChanges } = checked.value;
  onChecked({ ...checked, value: { outline, volumeRows, standingChanges } });
  onTables(encodeTables(checked.value));
  return encodeVolumes(checked.value);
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
    ({ standing }, findings) => changesFrom(stored, readStandingFiles(standing, findings), mode, findings),
  );
}
