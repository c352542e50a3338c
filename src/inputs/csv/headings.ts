import { Diagnostics } from '../diagnostics.js';
import { asText } from '../encoding.js';
import type { Source } from '../source.js';
import { columnsUnder } from './columns.js';
import { type CsvRecord, CsvRecords, isBlank } from './records.js';

const DELIMITERS = [',', ';', '\t'];
const MOST_TITLE_LINES = 100;

export interface Headings {
  readonly delimiter: string;
  readonly record: CsvRecord;
  /** How many of the wanted columns it has. */
  readonly matches: number;
}

function bestRow(
  source: Source,
  delimiter: string,
  wanted: readonly string[],
  leastCells: number,
): Headings | undefined {
  const records = new CsvRecords(source.chunks(), delimiter);
  let best: Headings | undefined;
  for (let tried = 0, record = records.next(); record && tried <= MOST_TITLE_LINES; record = records.next()) {
    if (isBlank(record)) continue;
    tried++;
    const matches =
      record.cells.length < leastCells ? 0 : new Set(columnsUnder(record.cells, wanted).filter(Boolean)).size;
    if (matches > (best?.matches ?? -1) || (record.fault?.fatal && best?.matches === 0)) {
      best = { delimiter, record, matches };
    }
    if (matches === wanted.length) break;
  }
  return best;
}

/** The row and the delimiter that give the most of the wanted columns. A line `sep=;` is then just a title. */
export function findHeadings(source: Source, wanted: readonly string[], leastCells = 0): Headings | undefined {
  let best: Headings | undefined;
  for (const delimiter of DELIMITERS) {
    const found = bestRow(source, delimiter, wanted, leastCells);
    if (found && found.matches > (best?.matches ?? -1)) best = found;
    if (best?.matches === wanted.length) break;
  }
  return best;
}

export function hasHeadings(source: Source, wanted: readonly string[]): boolean {
  const text = asText(source, new Diagnostics());
  return text !== undefined && findHeadings(text, wanted, wanted.length)?.matches === wanted.length;
}
