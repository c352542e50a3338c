// A stored run as a clean bundle, from which `svaa generate` makes the same files.

import { FACTOR_PLACES, formatScaled, VOLUME_PLACES } from '../domain/numbers/whole.js';
import { partFileName, type RunOutline } from '../domain/run.js';
import { type BmUnit, columnsOf, STANDING_KINDS, type StandingData } from '../domain/standing-data.js';
import { tableLine } from '../domain/table-text.js';
import { tableFileName } from '../inputs/standing/file-names.js';
import type { Database } from '../store/postgres/database.js';
import { loadOutline, loadUnits } from '../store/runs/outline.js';
import { sortedBy } from '../support/collections.js';
import { csvLine, guarded } from '../support/csv-text.js';
import type { Threads } from '../threads/thread-pool.js';
import { type disconnectionText, VOLUME_HEADINGS, type VolumeText, type volumeText } from './bulk-text.js';

/** Their rows come to about half a megabyte. */
const UNITS_AT_ONCE = 20;

export type BundleThreads = Threads<{ volumeText: typeof volumeText; disconnectionText: typeof disconnectionText }>;

export interface BundleFile {
  readonly name: string;
  /** The files must be read in their order, since `run.json` counts the rows of `volumes.csv`. */
  content(): AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;
}

/** A table without rows is left out. */
const table = (name: string, headings: readonly string[], lines: readonly string[]): BundleFile[] =>
  lines.length > 0 ? [{ name, content: () => [csvLine(headings) + lines.join('')] }] : [];

/** The run's copy has no dates, so each row is given the settlement date alone. */
function standingFiles(outline: RunOutline, bmUnits: readonly BmUnit[]): BundleFile[] {
  const { settlementDate } = outline.details;
  const dated = <Row extends { id: string | number }>(rows: readonly Row[]) =>
    sortedBy(rows, ({ id }) => id).map((row) => ({
      ...row,
      effectiveFrom: settlementDate,
      effectiveTo: settlementDate,
    }));
  const data: StandingData = {
    'gsp-groups': [...outline.gspGroups],
    suppliers: dated(outline.suppliers),
    distributors: dated(outline.distributors),
    'bm-units': dated(bmUnits),
    cccs: dated(outline.cccs),
  };
  return STANDING_KINDS.flatMap((kind) => {
    const rows = columnsOf(data, kind);
    return table(tableFileName(kind), Object.keys(rows[0] ?? {}), rows.map(tableLine));
  });
}

/** Factors that were computed are left out, so that they are computed again from the takes. */
function takesAndFactors({ gspGroups }: RunOutline): BundleFile[] {
  const [takes, factors]: [string[], string[]] = [[], []];
  for (const { id, corrections } of gspGroups) {
    for (const [index, { take, balance, importFactor, exportFactor }] of corrections.entries()) {
      const place = [guarded(id), String(index + 1)];
      if (take !== null) takes.push(csvLine([...place, formatScaled(take, VOLUME_PLACES)]));
      if (!balance)
        factors.push(
          csvLine([...place, ...[importFactor, exportFactor].map((factor) => formatScaled(factor, FACTOR_PLACES))]),
        );
    }
  }
  return [
    ...table(partFileName('takes'), ['gsp_group_id', 'period', 'take_mwh'], takes),
    ...table(partFileName('factors'), ['gsp_group_id', 'period', 'import_factor', 'export_factor'], factors),
  ];
}

/** Some of the bulk is read before this returns, so that an archive that is away gives its status. */
export async function bundleOfRun(db: Database, threads: BundleThreads, runNumber: number): Promise<BundleFile[]> {
  const database = db.address;
  const outline = await loadOutline(db, runNumber);
  const bmUnits = sortedBy(
    await loadUnits(db, runNumber),
    (unit) => unit.supplierId,
    (unit) => unit.id,
  );
  const disconnections = await threads.run('disconnectionText', { database, runNumber });
  let volumeRows = 0;
  async function* volumes(): AsyncGenerator<Uint8Array | string> {
    yield VOLUME_HEADINGS;
    let coveredGroupIds: ReadonlySet<string> = new Set();
    for (let at = 0; at < bmUnits.length; at += UNITS_AT_ONCE) {
      const some = bmUnits.slice(at, at + UNITS_AT_ONCE);
      const part: VolumeText = await threads.run('volumeText', { database, outline, bmUnits: some, coveredGroupIds });
      coveredGroupIds = part.coveredGroupIds;
      volumeRows += part.rowCount;
      yield part.text;
    }
  }
  return [
    ...standingFiles(outline, bmUnits),
    ...takesAndFactors(outline),
    ...(disconnections ? [{ name: partFileName('disconnections'), content: () => [disconnections] }] : []),
    { name: partFileName('volumes'), content: volumes },
    { name: partFileName('run'), content: () => [`${JSON.stringify({ ...outline.details, volumeRows }, null, 2)}\n`] },
  ];
}
