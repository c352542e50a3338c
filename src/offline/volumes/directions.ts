import { type Directions, directionsIn } from '../../dip/directions.js';
import type { IsoDate } from '../../domain/calendar.js';
import { directionOf } from '../../domain/correction.js';
import { isEffectiveOn } from '../../domain/standing-data.js';
import { D0397 } from '../../flows/d0397/layout.js';
import { D0400 } from '../../flows/d0400/layout.js';
import { getOrAdd, sortedBy } from '../../support/collections.js';
import { UnusableFiles } from '../faults.js';
import type { DocumentReader } from '../finding/document-reader.js';
import type { Document } from '../finding/documents.js';
import type { ClassDirection } from './class-table.js';

/** These say whether each of their classes is import or export. The quickest to read comes first. */
const FLOWS_WITH_DIRECTIONS = [D0397.flow, D0400.flow, 'REP-006'];

/** REP-003 does not say which of its classes are export. This finds that out, and never guesses it. */
export class DirectionFinder {
  readonly #sources: readonly Document[];
  readonly #read = new Map<Document, Directions>();

  constructor(
    documents: readonly Document[],
    private readonly classes: readonly ClassDirection[],
    private readonly reader: DocumentReader,
  ) {
    this.#sources = documents.filter(({ subject }) => FLOWS_WITH_DIRECTIONS.includes(subject.flow));
  }

  /** The table of classes comes first, and then the files, from the nearest date outwards. */
  async find(cccIds: ReadonlySet<number>, date: IsoDate): Promise<Directions> {
    const found: Directions = new Map();
    for (const ccc of this.classes.filter((each) => isEffectiveOn(each, date))) {
      if (getOrAdd(found, ccc.id, () => directionOf(ccc)) !== directionOf(ccc))
        throw new UnusableFiles(`The table of classes has class ${ccc.id} as both import and export on ${date}.`);
    }
    const lacking = (): number[] => [...cccIds].filter((id) => !found.has(id));
    const nearestFirst = sortedBy(
      this.#sources,
      ({ subject }) => Math.abs(Date.parse(subject.settlementDate) - Date.parse(date)),
      ({ subject }) => FLOWS_WITH_DIRECTIONS.indexOf(subject.flow),
    );
    for (const source of nearestFirst) {
      if (lacking().length === 0) break;
      const directions = this.#read.get(source) ?? directionsIn((await this.reader.read(source)).own);
      this.#read.set(source, directions);
      for (const [id, direction] of directions) if (!found.has(id)) found.set(id, direction);
    }
    if (lacking().length === 0) return found;
    throw new UnusableFiles(
      `Nothing says whether these classes are import or export on ${date}: ${lacking().join(', ')}. Give a REP-006, D0397 or D0400 that has them, or --classes with a cccs.csv.`,
    );
  }
}
