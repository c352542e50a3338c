import { type Directions, directionsIn } from '../../dip/directions.js';
import type { IsoDate } from '../../domain/calendar.js';
import { present } from '../../support/collections.js';
import { ConfigurationError } from '../../support/errors.js';
import { type TableShape, wholeTable } from '../../volumes/table.js';
import { UnusableFiles } from '../faults.js';
import { notWithdrawn } from '../finding/choose.js';
import { DocumentReader } from '../finding/document-reader.js';
import { type Document, documentsOf, isReport } from '../finding/documents.js';
import type { FoundFile } from '../finding/find-files.js';
import { type ChosenDay, chooseRuns, FLOWS_WITH_VOLUMES, type RunQuery } from './choose-runs.js';
import type { ClassDirection } from './class-table.js';
import { type ChosenRun, hasVolumes } from './coverage.js';
import { DayFromFiles, type SupplierRun, type UnitFilters } from './day.js';
import { DirectionFinder } from './directions.js';
import { addUnitDays, type UnitDay } from './unit-days.js';

export interface FileVolumeQuery extends RunQuery, UnitFilters, Omit<TableShape, 'hasAgainst'> {
  /** These give the directions of the classes in reports. */
  readonly classes: readonly ClassDirection[];
}

class VolumeReader {
  readonly #reader = new DocumentReader();
  readonly #directions: DirectionFinder;
  /** These are the filters that no document has matched so far, by what each names. */
  readonly #unmatched = new Map<string, (unit: UnitDay) => boolean>();

  constructor(
    all: readonly Document[],
    private readonly query: FileVolumeQuery & TableShape,
  ) {
    this.#directions = new DirectionFinder(notWithdrawn(all), query.classes, this.#reader);
    const { gspGroup, bmUnit, ccc } = query;
    if (gspGroup !== undefined) this.#unmatched.set(`GSP Group ${gspGroup}`, (unit) => unit.gspGroupId === gspGroup);
    if (bmUnit !== undefined) this.#unmatched.set(`BM Unit ${bmUnit}`, (unit) => unit.id === bmUnit);
    if (ccc !== undefined) this.#unmatched.set(`class ${ccc}`, (unit) => unit.classes.has(ccc));
  }

  /** It holds back days of zeros until every filter has matched something, so that a mistyped id gives no table. */
  async *rows(days: readonly ChosenDay[]): AsyncGenerator<Buffer> {
    const heldBack: Buffer[] = [];
    try {
      for (const day of days) {
        heldBack.push(Buffer.concat([...(await this.#addUp(day)).text()]));
        if (this.#unmatched.size === 0) yield* heldBack.splice(0);
      }
    } finally {
      await this.#reader.close();
    }
    const [unmatched] = this.#unmatched.keys();
    if (unmatched && days.length > 0)
      throw new ConfigurationError(`There is no ${unmatched} in the files of these runs.`);
  }

  async #addUp({ run, against }: ChosenDay): Promise<DayFromFiles> {
    const day = new DayFromFiles(this.query, { run, against });
    const earlier = against === run ? undefined : against;
    for (const supplier of new Set([...run.documents.keys(), ...(earlier?.documents.keys() ?? [])])) {
      const [now, before] = [run.documents.get(supplier), earlier?.documents.get(supplier)];
      const [supplierRun, earlierRun] = [now && (await this.#read(now)), before && (await this.#read(before))];
      if (earlier) this.#requireInBoth([run, earlier], supplier, [supplierRun, earlierRun]);
      if (supplierRun) day.addVolumes(supplierRun);
      if (supplierRun && earlierRun) day.addChanges(supplierRun, earlierRun);
    }
    return day;
  }

  /** The whole volume of a supplier or a GSP Group whose file is missing would look like a change. */
  #requireInBoth(
    runs: readonly [ChosenRun, ChosenRun],
    supplier: string,
    read: readonly (SupplierRun | undefined)[],
  ): void {
    const [run, earlier] = runs;
    const units = read.flatMap((each) => [...(each?.units.values() ?? [])]);
    const groupIds = new Set(units.map((unit) => unit.gspGroupId).filter((id) => id === (this.query.gspGroup ?? id)));
    for (const gspGroupId of [undefined, ...groupIds]) {
      if (runs.every((each) => hasVolumes(each, { supplier, gspGroupId }))) continue;
      const [part, flag] = gspGroupId ? [`${supplier} in ${gspGroupId}`, '--gspGroup'] : [supplier, '--supplier'];
      throw new UnusableFiles(
        `${run.settlementDate}: ${part} has volumes in only one of runs ${earlier.runNumber} and ${run.runNumber}, so its change is not known. Add the file, or choose a ${flag}.`,
      );
    }
  }

  async #read(documents: readonly Document[]): Promise<SupplierRun> {
    const units = new Map<string, UnitDay>();
    let directions: Directions = new Map();
    for (const document of documents) {
      const { own } = await this.#reader.read(document);
      addUnitDays(units, document, own);
      if (!isReport(document)) directions = directionsIn(own);
    }
    for (const [name, matches] of this.#unmatched) if ([...units.values()].some(matches)) this.#unmatched.delete(name);
    const first = present(documents[0], 'a document');
    if (isReport(first) && (this.query.hasAgainst || !this.query.by.includes('ccc'))) {
      const cccIds = new Set([...units.values()].flatMap(({ classes }) => [...classes.keys()]));
      directions = await this.#directions.find(cccIds, first.subject.settlementDate);
    }
    return { units, directionOf: (cccId) => present(directions.get(cccId), `the direction of class ${cccId}`) };
  }
}

/** Volumes over a range of dates, from each date's current run among these files. They are worked out as the caller reads them. */
export async function volumesFromFiles(
  files: readonly FoundFile[],
  query: FileVolumeQuery,
  onNote: (note: string) => void,
): Promise<{ missingDates: IsoDate[]; text: AsyncGenerator<Uint8Array> }> {
  const all = await documentsOf(files, FLOWS_WITH_VOLUMES, onNote);
  const { days, missingDates } = await chooseRuns(all, query, onNote);
  const table = { ...query, hasAgainst: query.against !== undefined };
  return { missingDates, text: wholeTable(table, new VolumeReader(all, table).rows(days), missingDates) };
}
