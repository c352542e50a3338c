import { LIMITS } from '../../resources/limits.js';
import { csvCell } from '../../support/csv-text.js';
import { type Book, RichText, type Sheet } from './book.js';
import { type SheetCell, textOfCell } from './cells.js';
import { readXml, type XmlHandlers } from './xml.js';

const [MOST_ROWS, MOST_COLUMNS] = [1_048_576, 16_384];
const LETTER_A = 65;

/** Column A is 0. */
const columnOf = (reference: string): number =>
  [...reference.toUpperCase().replace(/\d+$/, '')].reduce(
    (column, letter) => column * 26 + letter.charCodeAt(0) - LETTER_A + 1,
    0,
  ) - 1;

const lettersOf = (column: number): string =>
  column < 0 ? '' : lettersOf(Math.floor(column / 26) - 1) + String.fromCharCode(LETTER_A + (column % 26));

/** A line break in a cell would put each later row on the wrong line, so it becomes a sign that no value may hold. */
const onOneLine = (text: string): string => text.trim().replace(/\r\n?|\n/g, '\u21b5');

/** Gives a sheet as CSV, with each row on the line of its number. `onMerged` is told of each range that spans rows. */
export async function* sheetAsCsv(
  book: Book,
  { part }: Sheet,
  onMerged?: (range: string) => void,
): AsyncGenerator<Buffer> {
  const richText = new RichText();
  let [csv, linesMade, rowNumber] = ['', 0, 0];
  let cells: string[] = [];
  let cell: SheetCell | undefined;

  function endCell(ended: SheetCell): void {
    const column = columnOf(ended.reference);
    if (!(column >= cells.length && column < MOST_COLUMNS)) throw new Error('its cells are out of order');
    cells[column] = csvCell(onOneLine(textOfCell(book, ended, richText.take())));
    cell = undefined;
  }

  function endRow(): void {
    if (!cells.some(Boolean)) return;
    if (!(rowNumber > linesMade && rowNumber <= MOST_ROWS)) throw new Error('its rows are out of order');
    csv += `${'\n'.repeat(rowNumber - linesMade - 1)}${cells.join(',')}\n`;
    linesMade = rowNumber;
    if (csv.length > LIMITS.standingUploadBytes) throw new Error('its rows are too long');
  }

  const handlers: XmlHandlers = {
    open(name, { r, t = 'n', s = '0', ref = '' }) {
      if (cell) richText.open(name);
      else if (name === 'row') [cells, rowNumber] = [[], Number(r ?? rowNumber + 1)];
      else if (name === 'c') {
        const reference = r ?? lettersOf(cells.length) + rowNumber;
        cell = { reference, type: t, style: Number(s), hasFormula: false, value: undefined };
      } else if (name === 'mergeCell' && new Set(ref.match(/\d+/g)).size > 1) onMerged?.(ref);
    },
    close(name, text) {
      if (!cell) return name === 'row' ? endRow() : undefined;
      if (name === 'c') endCell(cell);
      else if (name === 'f') cell.hasFormula = true;
      else if (name === 'v') cell.value = text;
      else richText.close(name, text);
    },
  };
  for await (const _ of readXml(part, handlers, LIMITS.runUploadBytes)) {
    if (csv) yield Buffer.from(csv);
    csv = '';
  }
}
