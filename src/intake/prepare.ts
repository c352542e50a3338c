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
import type { PreparedRun } from '../store/runs/insert-run.js';
import { encodeSummary } from '../store/runs/summaries.js';
import { shareFiles } from './share-files.js';

export interface RunInput extends RunRules {
  readonly files: readonly SentFile[];
}

function encoded({ outline, tables, volumeRows, standingChanges }: CheckedRun): PreparedRun {
  const { runNumber } = outline.details;
  const summariser = new Summariser(outline);
  const supplierOf = new Map(outline.bmUnits.map((unit) => [unit.id, unit.supplierId]));
  const seriesCounts = new Map<string | undefined, number>();
  function* noting(byUnit: Iterable<readonly Series[]>): Generator<readonly Series[]> {
    for (const own of byUnit) {
      const supplierId = supplierOf.get(own[0]?.ownerId ?? '');
      seriesCounts.set(supplierId, (seriesCounts.get(supplierId) ?? 0) + own.length);
      summariser.add(own);
      yield own;
    }
  }
  const bulk = {
    unitSeries: encodeSeries(runNumber, noting(tables.unitSeries)),
    classTotals: encodeSeries(runNumber, tables.classTotals),
    disconnections: encodeDisconnections(runNumber, tables.disconnections),
  };
  const jobs = shareFiles(outline, tables.disconnections, (id) => seriesCounts.get(id) ?? 0);
  return { outline, tables: bulk, summary: encodeSummary(summariser.summary), volumeRows, jobs, standingChanges };
}

/** Unpacks and checks a run, and turns it into what Postgres takes. */
export function prepareRun({ files, ...rules }: RunInput): Promise<Checked<PreparedRun>> {
  return withSources(files, (sources, findings) => {
    const checked = checkRun(sources, rules, findings);
    return checked && encoded(checked);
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
    ({ standing }, findings) => changesFrom(stored, readStandingFiles(standing, findings), mode, findings),
  );
}
