import type { PeriodValues } from '../../domain/numbers/period-values.js';
import { partFileName, type RunOutline, type RunTables } from '../../domain/run.js';
import { noStandingData, type StandingData } from '../../domain/standing-data.js';
import type { Checked } from '../../resources/faults.js';
import { present } from '../../support/collections.js';
import { counted, withCommas } from '../../support/wording.js';
import { Findings, wholeFile } from '../findings.js';
import type { RunFiles, Source } from '../source.js';
import { applyChange, readStandingFiles } from '../standing/check.js';
import { tableFileName } from '../standing/file-names.js';
import { type StandingTables, storedTables, UNREADABLE } from '../standing/tables.js';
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
}

function readGroupInputs(sources: RunSources, references: References, findings: Findings): GroupInputs {
  const takes = sources.takes && readTakes(sources.takes, references, findings);
  const factors = sources.factors && readFactors(sources.factors, references, findings);
  const given = [takes, factors].flatMap((table) => table ?? []);
  const ids = given.flatMap((table) => [...table.groups.keys()]).sort();
  if (!given[0]) findings.fault(wholeFile('takes.csv'), 'missing-file', 'the file is missing; add it, or factors.csv');
  else if (ids.length > 0) references.runGroupIds = given.every((table) => table.whole) ? new Set(ids) : undefined;
  else if (findings.errorCount === 0) {
    findings.fault(
      wholeFile(given[0].file),
      'missing-period',
      'the file has no rows; each GSP Group of the run needs takes or factors',
    );
  }
  return { takes, factors };
}

function readRun(sources: RunSources, standing: StandingTables, findings: Findings): CheckedRun | undefined {
  for (const part of ['run', 'volumes'] as const) {
    if (!sources[part]) findings.fault(wholeFile(partFileName(part)), 'missing-file', 'the file is missing; add it');
  }
  const { details, settlementDate, volumeRows } = sources.run ? readDetails(sources.run, findings) : {};
  const references = new References(standing, settlementDate, findings);
  const inputs = readGroupInputs(sources, references, findings);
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
  const disconnections = sources.disconnections
    ? readDisconnections(sources.disconnections, details, references, findings)
    : [];
  if (!details || !volumes || findings.errorCount > 0) return undefined;

  const totalsOf = (id: string) => [...(totals?.get(id)?.classes.values() ?? [])];
  const outline: RunOutline = {
    details,
    gspGroups: groupIds.map((id) => ({
      ...present(references.gspGroups.effective.get(id), `GSP Group ${id}`),
      corrections: correctionsOf(id, references.periodCount, totalsOf(id), inputs, findings),
    })),
    suppliers: [...references.suppliers.effective.values()],
    distributors: [...references.distributors.effective.values()],
    cccs: volumes.grid.cccs,
    bmUnits: volumes.grid.units,
  };
  warnOfEvents(details, disconnections, findings);
  const tables = { unitSeries: volumes.grid.series(), classTotals: groupIds.map(totalsOf), disconnections };
  return { outline, tables, volumeRows: volumes.grid.rows };
}

/** Checks a run against the standing data that is stored. */
export function checkRun(sources: RunSources, standing: StandingData): Checked<CheckedRun> {
  const findings = new Findings();
  return findings.conclude(readRun(sources, storedTables(standing), findings));
}

/** Checks a run together with the standing data of its own bundle. */
export function checkBundle(sources: RunSources, standingFiles: readonly Source[]): Checked<CheckedRun> {
  const findings = new Findings();
  const tables = readStandingFiles(standingFiles, findings);
  for (const kind of ['suppliers', 'bm-units', 'cccs'] as const) {
    if (!tables[kind]) findings.fault(wholeFile(tableFileName(kind)), 'missing-file', 'the file is missing; add it');
  }
  const given = { suppliers: UNREADABLE, 'bm-units': UNREADABLE, cccs: UNREADABLE, ...tables };
  return findings.conclude(readRun(sources, applyChange(noStandingData(), given, 'replace', findings), findings));
}
