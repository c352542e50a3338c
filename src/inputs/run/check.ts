import type { UsualFactors } from '../../domain/correction.js';
import type { PeriodValues } from '../../domain/numbers/period-values.js';
import { partFileName, type RunOutline, type RunTables } from '../../domain/run.js';
import { type BmUnit, noStandingData, type StandingData, type TableChange } from '../../domain/standing-data.js';
import { present } from '../../support/collections.js';
import { counted, withCommas } from '../../support/wording.js';
import type { BundleSources } from '../bundle/sources.js';
import { type Diagnostics, wholeFile } from '../diagnostics.js';
import type { Source } from '../source.js';
import { readStandingFiles } from '../standing/check.js';
import { tableFileName } from '../standing/file-names.js';
import { mergeAfterRun, seenByRun } from '../standing/overlay.js';
import { type StandingTables, UNREADABLE } from '../standing/tables.js';
import { correctionsOf, type GroupInputs } from './corrections.js';
import { readDetails } from './details.js';
import { readDisconnections, warnOfEvents } from './disconnections.js';
import { References } from './references.js';
import { checkEveryPeriod, readFactors, readTakes } from './takes-and-factors.js';
import { readVolumes } from './volumes.js';

export interface CheckedRun {
  readonly outline: RunOutline;
  readonly bmUnits: readonly BmUnit[];
  readonly tables: RunTables<PeriodValues>;
  readonly volumeRows: number;
  /** The number of series that each supplier has. */
  readonly seriesCounts: ReadonlyMap<string, number>;
  /** What its own standing data changes in the stored data. */
  readonly standingChanges: readonly TableChange[];
}

/** What a run is checked against. */
export interface RunRules {
  /** It is undefined where there is no database. */
  readonly stored: StandingData | undefined;
  /** Whether the bundle must have its own suppliers, BM Units and classes. It must if nothing is `stored`. */
  readonly mustStandAlone?: boolean;
  readonly usualFactors: UsualFactors;
}

function readGroupInputs(
  sources: BundleSources['parts'],
  references: References,
  diagnostics: Diagnostics,
): Omit<GroupInputs, 'range'> {
  const takes = sources.takes && readTakes(sources.takes, references, diagnostics);
  const factors = sources.factors && readFactors(sources.factors, references, diagnostics);
  const given = [takes, factors].flatMap((table) => table ?? []);
  const ids = given.flatMap((table) => [...table.groups.keys()]).sort();
  if (!given[0])
    diagnostics.fault(wholeFile('takes.csv'), 'missing-file', 'the file is missing; add it, or factors.csv');
  else if (ids.length > 0) references.runGroupIds = given.every((table) => table.whole) ? new Set(ids) : undefined;
  for (const { file } of diagnostics.errorCount === 0 ? given.filter(({ groups }) => groups.size === 0) : []) {
    const advice = ids.length > 0 ? 'fill it, or leave it out' : 'each GSP Group of the run needs takes or factors';
    diagnostics.fault(wholeFile(file), 'missing-period', `the file has no rows; ${advice}`);
  }
  return { takes, factors };
}

function readOwnStandingData(
  sources: readonly Source[],
  mustStandAlone: boolean,
  diagnostics: Diagnostics,
): Partial<StandingTables> {
  const tables = readStandingFiles(sources, diagnostics);
  for (const kind of mustStandAlone ? (['suppliers', 'bm-units', 'cccs'] as const) : []) {
    if (tables[kind]) continue;
    diagnostics.fault(wholeFile(tableFileName(kind)), 'missing-file', 'the file is missing; add it');
    tables[kind] = UNREADABLE;
  }
  return tables;
}

/** Checks a run together with any standing data that it brings. */
export function checkRun(
  { parts, standing }: BundleSources,
  { stored, mustStandAlone = !stored, usualFactors }: RunRules,
  diagnostics: Diagnostics,
): CheckedRun | undefined {
  const sources = { run: parts.run?.[0], volumes: parts.volumes?.[0], disconnections: parts.disconnections?.[0] };
  const own = readOwnStandingData(standing, mustStandAlone, diagnostics);
  for (const part of ['run', 'volumes'] as const) {
    if (!sources[part]) diagnostics.fault(wholeFile(partFileName(part)), 'missing-file', 'the file is missing; add it');
  }
  const { details, identity = {}, volumeRows } = sources.run ? readDetails(sources.run, diagnostics) : {};
  diagnostics.runNumber = identity.runNumber;
  const references = new References(
    seenByRun(stored ?? noStandingData(), own, identity.settlementDate, diagnostics),
    identity,
    diagnostics,
  );
  const inputs = { ...readGroupInputs(parts, references, diagnostics), range: usualFactors };
  const volumes = sources.volumes && readVolumes(sources.volumes, references, diagnostics);
  const totals = volumes?.grid.totalsByGroup();
  const file = sources.volumes?.name ?? '';
  if (volumes?.rowCount !== undefined && volumeRows !== undefined && volumes.rowCount !== volumeRows) {
    const message = `the file has ${counted(volumes.rowCount, 'row')}, but volumeRows in run.json is ${withCommas(volumeRows)}; check that the file is whole`;
    diagnostics.fault(wholeFile(file), 'row-count-mismatch', message);
  }
  const groupIds = [...(references.runGroupIds ?? [])];
  for (const id of volumes?.hasEveryRow ? groupIds : []) {
    const hasRow = (period: number): boolean => totals?.get(id)?.hasRow[period - 1] === 1;
    checkEveryPeriod(file, `GSP Group ${id} has no volume row`, hasRow, references, diagnostics);
  }
  const disconnections = sources.disconnections
    ? readDisconnections(sources.disconnections, details, references, diagnostics)
    : [];
  if (!details || !volumes || diagnostics.errorCount > 0) return undefined;

  const totalsOf = (id: string) => [...(totals?.get(id)?.classes.values() ?? [])];
  const outline: RunOutline = {
    details,
    gspGroups: groupIds.map((id) => ({
      ...present(references.gspGroups.effective.get(id), `GSP Group ${id}`),
      corrections: correctionsOf(id, references.periodCount, totalsOf(id), inputs, diagnostics),
    })),
    suppliers: [...references.suppliers.effective.values()],
    distributors: [...references.distributors.effective.values()],
    cccs: volumes.grid.cccs,
  };
  warnOfEvents(outline.details, disconnections, diagnostics);
  const tables = { unitSeries: volumes.grid.series(), classTotals: groupIds.map(totalsOf), disconnections };
  return {
    outline,
    bmUnits: volumes.grid.units,
    tables,
    volumeRows: volumes.grid.rows,
    seriesCounts: volumes.grid.seriesCountsBySupplier(),
    standingChanges: stored ? mergeAfterRun(stored, own, diagnostics) : [],
  };
}
