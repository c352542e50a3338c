// The part of intake that runs in a thread.

import type { Series } from '../domain/run.js';
import type { StandingData, TableChange } from '../domain/standing-data.js';
import { Summariser } from '../domain/summary.js';
import type { SentFile } from '../inputs/bundle/sources.js';
import { withSources } from '../inputs/bundle/sources.js';
import type { CheckedRun, Progress, RunRules } from '../inputs/run/check.js';
import { checkRun } from '../inputs/run/check.js';
import type { OpenFile } from '../inputs/source.js';
import type { StandingMode } from '../inputs/standing/check.js';
import { changesFrom, readStandingFiles } from '../inputs/standing/check.js';
import type { Checked } from '../resources/faults.js';
import { encodeDisconnections, encodeSeries } from '../store/runs/bulk-rows.js';
import type { RunEnd, RunParts } from '../store/runs/insert-run.js';
import { encodeSummary } from '../store/runs/summaries.js';
import { shareFiles } from './share-files.js';

export interface RunInput extends RunRules {
  readonly files: readonly SentFile[];
}

/** About 2 MB. */
const SERIES_PER_BATCH = 8000;

export type SendPart = <Name extends keyof RunParts>(name: Name, part: RunParts[Name]) => void;

export const sendingTo = (send: SendPart): Progress => ({
  onOutline: (outline) => send('outline', outline),
  onDisconnections: ({ runNumber }, rows) =>
    send('disconnections', { table: 'disconnections', rows: encodeDisconnections(runNumber, rows) }),
});

export function encodeSeriesOf({ outline, tables, seriesCounts }: CheckedRun, send: SendPart): RunEnd {
  const { runNumber } = outline.details;
  send('batch', { table: 'classTotals', rows: encodeSeries(runNumber, tables.classTotals) });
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
  while (!unit.done) send('batch', { table: 'unitSeries', rows: encodeSeries(runNumber, nextUnits()) });
  const jobs = shareFiles(outline, tables.disconnections, (id) => seriesCounts.get(id) ?? 0);
  return { summary: encodeSummary(summariser.summary), jobs };
}

/** Unpacks and checks a run, and sends each part as soon as it is in the form that Postgres takes. */
export async function prepareRun({ files, ...rules }: RunInput, send: SendPart): Promise<void> {
  const checked = await withSources(files, (sources, findings) => checkRun(sources, rules, findings, sendingTo(send)));
  if (checked.refusal) return send('checked', checked);
  const { outline, volumeRows, standingChanges } = checked.value;
  send('checked', { ...checked, value: { outline, volumeRows, standingChanges } });
  send('end', encodeSeriesOf(checked.value, send));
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
