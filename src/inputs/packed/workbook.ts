import { Decimal } from 'decimal.js';
import { DAY_MS, isoInstant } from '../../domain/calendar.js';
import { LIMITS } from '../../resources/limits.js';
import { present } from '../../support/collections.js';
import { csvCell } from '../../support/csv-text.js';
import type { Member } from './member.js';
import { asUnreadable, firstBytes, Unreadable } from './member.js';
import type { XmlHandlers } from './xml.js';
import { readWholeXml, readXml } from './xml.js';

const SHOWN_DIGITS = 15;
const [MOST_ROWS, MOST_COLUMNS] = [1_048_576, 16_384];
const LAST_DATE_SERIAL = 2_958_466;
const isBuiltInDateFormat = (id: number): boolean => (id >= 14 && id <= 22) || (id >= 45 && id <= 47);

/** What the cells of any sheet refer to. */
interface Book {
  readonly strings: string[];
  /** For each style, whether it shows a number as a date. */
  readonly isDateStyle: boolean[];
  epochMs: number;
}

/** Gathers the text of a string, which may be in several runs, and leaves out its phonetic guide. */
class Runs {
  text = '';
  #isPhonetic = false;

  open(name: string): void {
    if (name === 'rPh') this.#isPhonetic = true;
  }

  close(name: string, text: string): void {
    if (name === 'rPh') this.#isPhonetic = false;
    else if (name === 't' && !this.#isPhonetic) this.text += text;
  }

  take(): string {
    const { text } = this;
    this.text = '';
    return text.replace(/_x([0-9A-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
  }
}

async function readBook(members: readonly Member[]): Promise<Book> {
  const part = (name: string): Member | undefined =>
    members.find((member) => member.name.toLowerCase() === `xl/${name}.xml`);
  const book: Book = { strings: [], isDateStyle: [], epochMs: Date.UTC(1899, 11, 30) };
  await readWholeXml(part('workbook'), {
    open(name, { date1904 }) {
      if (name === 'workbookPr' && (date1904 === '1' || date1904 === 'true')) book.epochMs = Date.UTC(1904, 0, 1);
    },
  });
  const runs = new Runs();
  await readWholeXml(part('sharedstrings'), {
    open: (name) => runs.open(name),
    close: (name, text) => (name === 'si' ? book.strings.push(runs.take()) : runs.close(name, text)),
  });
  const formats = new Map<string | undefined, boolean>();
  let isInCellStyles = false;
  await readWholeXml(part('styles'), {
    open(name, { numFmtId, formatCode = '' }) {
      if (name === 'numFmt') formats.set(numFmtId, /[dy]/i.test(formatCode.replace(/"[^"]*"|\[[^\]]*\]|\\./g, '')));
      isInCellStyles ||= name === 'cellXfs';
      if (name === 'xf' && isInCellStyles)
        book.isDateStyle.push(formats.get(numFmtId) ?? isBuiltInDateFormat(Number(numFmtId)));
    },
    close(name) {
      isInCellStyles &&= name !== 'cellXfs';
    },
  });
  return book;
}

function textOfCell(book: Book, { t: type = 'n', s: style }: Readonly<Record<string, string>>, value: string): string {
  if (type === 's') return present(book.strings[Number(value)], 'a shared string');
  if (type === 'b') return value === '1' ? 'TRUE' : 'FALSE';
  if (type !== 'n' || value === '') return value;
  // A date is a count of days, and no figure of ours.
  if (book.isDateStyle[Number(style ?? 0)] && Math.abs(Number(value)) < LAST_DATE_SERIAL)
    return isoInstant(new Date(book.epochMs + Math.round(Number(value) * 86_400) * (DAY_MS / 86_400)));
  return value.length <= SHOWN_DIGITS ? value : new Decimal(value).toSignificantDigits(SHOWN_DIGITS).toString();
}

const columnOf = (reference: string): number =>
  [...reference.replace(/\d+$/, '')].reduce((column, letter) => column * 26 + letter.charCodeAt(0) - 64, 0) - 1;

/** A sheet as CSV, in which each row is on the line of its number. */
async function* sheetAsCsv(book: Book, sheet: Member): AsyncGenerator<Buffer> {
  const runs = new Runs();
  let [out, lines, rowNumber] = ['', 0, 0];
  let cells: string[] = [];
  let cell: Readonly<Record<string, string>> = {};
  let value = '';
  const handlers: XmlHandlers = {
    open(name, attributes) {
      if (name === 'c') [cell, value] = [attributes, ''];
      else if (name === 'row') [cells, rowNumber] = [[], Number(attributes.r ?? rowNumber + 1)];
      else runs.open(name);
    },
    close(name, text) {
      // A formula that was never calculated has no value, which must not pass for an empty cell.
      if (name === 'f') value = `=${text}`;
      else if (name === 'v') value = text === '' && cell.t !== 'str' && value ? value : textOfCell(book, cell, text);
      else if (name === 'c') {
        const column = cell.r ? columnOf(cell.r) : cells.length;
        if (!(column >= cells.length && column < MOST_COLUMNS)) throw new Error('its cells are out of order');
        cells[column] = csvCell(runs.take() || value);
      } else if (name === 'row' && cells.some(Boolean)) {
        if (!(rowNumber > lines && rowNumber <= MOST_ROWS)) throw new Error('its rows are out of order');
        out += `${'\n'.repeat(rowNumber - lines - 1)}${cells.join(',')}\n`;
        lines = rowNumber;
        if (out.length > LIMITS.standingUploadBytes) throw new Error('its rows are too long');
      } else runs.close(name, text);
    },
  };
  for await (const _ of readXml(sheet, handlers, LIMITS.runUploadBytes)) {
    if (out) yield Buffer.from(out);
    out = '';
  }
}

export const isWorkbook = (members: readonly Member[]): boolean =>
  members.some(({ name }) => name === 'xl/workbook.xml');

/** The one sheet of a workbook that has data. Its numbers are taken at the 15 digits that a spreadsheet shows. */
export async function* workbookAsCsv(members: readonly Member[]): AsyncGenerator<Buffer> {
  try {
    const book = await readBook(members);
    const filled: Member[] = [];
    for (const sheet of members.filter(({ name }) => /^xl\/worksheets\/[^/]+\.xml$/.test(name))) {
      if ((await firstBytes(sheetAsCsv(book, sheet), 1)).length > 0) filled.push(sheet);
    }
    if (filled.length > 1)
      throw new Unreadable(`the workbook has ${filled.length} sheets with data; keep one, or save it as CSV`);
    if (filled[0]) yield* sheetAsCsv(book, filled[0]);
  } catch (error) {
    throw asUnreadable(error, 'workbook');
  }
}
