import type { UsualFactors } from '../../domain/correction.js';
import type { PeriodValues } from '../../domain/numbers/period-values.js';
import type { BareOutline, Disconnection, RunDetails, RunOutline, RunTables } from '../../domain/run.js';
import { partFileName } from '../../domain/run.js';
import type { TableChange } from '../../domain/standing-data.js';
import { noStandingData, type StandingData } from '../../domain/standing-data.js';
import { present } from '../../support/collections.js';
import { counted, withCommas } from '../../support/wording.js';
import type { BundleSources } from '../bundle/sources.js';
import { type Findings, wholeFile } from '../findings.js';
import type { RunFiles, Source } from '../source.js';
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

type RunSources = RunFiles<Source>;

export interface CheckedRun {
  readonly outline: RunOutline;
  readonly tables: RunTables<PeriodValues>;
  readonly volumeRows: number;
  /** By supplier. */
  readonly seriesCounts: ReadonlyMap<string, number>;
  /** What its own standing data changes in the stored data. */
  readonly standingChanges: readonly TableChange[];
}

/** What a run is checked against. */
export interface RunRules {
  /** Undefined where the bundle must stand alone. */
  readonly stored: StandingData | undefined;
  readonly usualFactors: UsualFactors;
}

/** Is told of each part that has no fault before it, though the run may yet be refused. */
export interface Progress {
  onOutline(outline: BareOutline): void;
  onDisconnections(details: RunDetails, rows: readonly Disconnection[]): void;
}

function readGroupInputs(sources: RunSources, references: References, findings: Findings): Omit<GroupInputs, 'range'> {
  const takes = sources.takes && readTakes(sources.takes, references, findings);
  const factors = sources.factors && readFactors(sources.factors, references, findings);
  const given = [takes, factors].flatMap((table) => table ?? []);
  const ids = given.flatMap((table) => [...table.groups.keys()]).sort();
  if (!given[0]) findings.fault(wholeFile('takes.csv'), 'missing-file', 'the file is missing; add it, or factors.csv');
  else if (ids.length > 0) references.runGroupIds = given.every((table) => table.whole) ? new Set(ids) : undefined;
  for (const { file } of findings.errorCount === 0 ? given.filter(({ groups }) => groups.size === 0) : []) {
    const advice = ids.length > 0 ? 'fill it, or leave it out' : 'each GSP Group of the run needs takes or factors';
    findings.fault(wholeFile(file), 'missing-period', `the file has no rows; ${advice}`);
  }
  return { takes, factors };
}

function readOwnStandingData(
  sources: readonly Source[],
  standsAlone: boolean,
  findings: Findings,
): Partial<StandingTables> {
  const tables = readStandingFiles(sources, findings);
  for (const kind of standsAlone ? (['suppliers', 'bm-units', 'cccs'] as const) : []) {
    if (tables[kind]) continue;
    findings.fault(wholeFile(tableFileName(kind)), 'missing-file', 'the file is missing; add it');
    tables[kind] = UNREADABLE;
  }
  return tables;
}

function bareOutline(details: RunDetails, references: References): BareOutline {
  const { runGroupIds = [], gspGroups, suppliers, distributors } = references;
  return {
    details,
    gspGroups: Array.from(runGroupIds, (id) => present(gspGroups.effective.get(id), `GSP Group ${id}`)),
    suppliers: [...suppliers.effective.values()],
    distributors: [...distributors.effective.values()],
    cccs: references.classesInOrder(),
    bmUnits: references.unitsOfRun(),
  };
}

/** Checks a run together with any standing data that it brings. */
export function checkRun(
  { parts: sources, standing }: BundleSources,
  { stored, usualFactors }: RunRules,
  findings: Findings,
  progress?: Progress,
): CheckedRun | undefined {
  const own = readOwnStandingData(standing, !stored, findings);
  for (const part of ['run', 'volumes'] as const) {
    if (!sources[part]) findings.fault(wholeFile(partFileName(part)), 'missing-file', 'the file is missing; add it');
  }
  const { details, identity = {}, volumeRows } = sources.run ? readDetails(sources.run, findings) : {};
  findings.runNumber = identity.runNumber;
  const references = new References(
    seenByRun(stored ?? noStandingData(), own, identity.settlementDate, findings),
    identity,
    findings,
  );
  const inputs = { ...readGroupInputs(sources, references, findings), range: usualFactors };
  const bare = details && findings.errorCount === 0 ? bareOutline(details, references) : undefined;
  if (bare) progress?.onOutline(bare);
  const { value: disconnections, list: listItsFindings } = findings.ahead(() =>
    sources.disconnections ? readDisconnections(sources.disconnections, details, references, findings) : [],
  );
  if (bare && findings.errorCount === 0) progress?.onDisconnections(bare.details, disconnections);

  const volumes = sources.volumes && readVolumes(sources.volumes, references, findings);
  const totals = volumes?.grid.totalsByGroup();
  const file = sources.volumes?.name ?? '';
  if (volumes?.rowCount !== undefined && volumeRows !== undefined && volumes.rowCount !== volumeRows) {
    const message = `the file has ${counted(volumes.rowCount, 'row')}, but volumeRows in run.json is ${withCommas(volumeRows)}; check that the file is whole`;
    findings.fault(wholeFile(file), 'row-count-mismatch', message);
  }
  const groupIds = [...(references.runGroupIds ?? [])];
  for (const id of volumes?.gapsAreReal ? groupIds : []) {
    const hasRow = (period: number): boolean => totals?.get(id)?.hasRow[period - 1] === 1;
    checkEveryPeriod(file, `GSP Group ${id} has no volume row`, hasRow, references, findings);
  }
  listItsFindings();
  if (!bare || !volumes || findings.errorCount > 0) return undefined;

  const totalsOf = (id: string) => [...(totals?.get(id)?.classes.values() ?? [])];
  const outline: RunOutline = {
    ...bare,
    gspGroups: bare.gspGroups.map((group) => ({
      ...group,
      corrections: correctionsOf(group.id, references.periodCount, totalsOf(group.id), inputs, findings),
    })),
  };
  warnOfEvents(outline.details, disconnections, findings);
  const tables = { unitSeries: volumes.grid.series(), classTotals: groupIds.map(totalsOf), disconnections };
  return {
    outline,
    tables,
    volumeRows: volumes.grid.rows,
    seriesCounts: volumes.grid.seriesCountsBySupplier(),
    standingChanges: stored ? mergeAfterRun(stored, own, findings) : [],
  };
}
