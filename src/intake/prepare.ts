import type { Series } from '../domain/run.js';
import { changesBetween, type StandingData, type TableChange, withBuiltInGroups } from '../domain/standing-data.js';
import { checkBundle, checkRun } from '../inputs/run/check.js';
import { fileSource, mapParts, type OpenFile, type RunFiles } from '../inputs/source.js';
import { checkStandingChange, type StandingMode } from '../inputs/standing/check.js';
import type { Checked } from '../resources/faults.js';
import { encodeDisconnections, encodeSeries } from '../store/runs/bulk-rows.js';
import type { PreparedRun } from '../store/runs/insert-run.js';
import { groupBy } from '../support/collections.js';
import { shareFiles } from './share-files.js';

export interface RunInput {
  readonly parts: RunFiles;
  /** The stored data, or the files of the run's own bundle. */
  readonly standing: StandingData | OpenFile[];
}

/** Checks a run, and turns it into what Postgres takes. */
export function prepareRun({ parts, standing }: RunInput): Checked<PreparedRun> {
  const sources = mapParts(parts, fileSource);
  const checked = Array.isArray(standing)
    ? checkBundle(sources, standing.map(fileSource))
    : checkRun(sources, standing);
  if (checked.refusal) return checked;
  const { outline, tables, volumeRows } = checked.value;
  const { runNumber } = outline.details;
  const seriesOfUnit = new Map<string, number>();
  function* counting(byUnit: Iterable<readonly Series[]>): Generator<readonly Series[]> {
    for (const own of byUnit) {
      seriesOfUnit.set(own[0]?.ownerId ?? '', own.length);
      yield own;
    }
  }
  const encoded = {
    unitSeries: encodeSeries(runNumber, counting(tables.unitSeries)),
    classTotals: encodeSeries(runNumber, tables.classTotals),
    disconnections: encodeDisconnections(runNumber, tables.disconnections),
  };
  const unitsBySupplier = [...groupBy(outline.bmUnits, (unit) => unit.supplierId)];
  const sizes = new Map(
    unitsBySupplier.map(([id, units]) => [id, units.reduce((sum, unit) => sum + (seriesOfUnit.get(unit.id) ?? 0), 0)]),
  );
  const jobs = shareFiles(outline, tables.disconnections, (id) => sizes.get(id) ?? 0);
  return { value: { outline, tables: encoded, volumeRows, jobs }, warnings: checked.warnings };
}

export interface StandingInput {
  readonly stored: StandingData;
  readonly files: readonly OpenFile[];
  readonly mode: StandingMode;
}

/** Checks a change to the standing data, and works out the rows that differ. */
export function prepareStandingChange({ stored, files, mode }: StandingInput): Checked<TableChange[]> {
  const checked = checkStandingChange(stored, files.map(fileSource), mode);
  if (checked.refusal) return checked;
  const { data, kinds } = checked.value;
  const changes = changesBetween(stored, { ...data, 'gsp-groups': withBuiltInGroups(data['gsp-groups']) });
  return { value: changes.filter(({ kind }) => kinds.includes(kind)), warnings: checked.warnings };
}
