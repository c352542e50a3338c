import { groupBy } from '../../support/collections.js';
import { unguarded } from '../../support/csv-text.js';
import { counted, listed, quoted } from '../../support/wording.js';
import { Diagnostics, wholeFile } from '../diagnostics.js';
import { asText } from '../encoding.js';
import type { Rule } from '../rows.js';
import { columnsOf, type OnRow, RowReader, type RowShape } from '../rows.js';
import type { Source } from '../source.js';
import { columnsUnder, unknownNoteIn, wrongUnitIn } from './columns.js';
import { warnIfCut } from './cut-short.js';
import type { Headings } from './headings.js';
import { findHeadings } from './headings.js';
import { numberMarksOf } from './number-marks.js';
import { type CsvRecord, CsvRecords, isBlank, type Window } from './records.js';

/** The first line of Industry Standing Data, which has as many cells as a row might. */
export const ISD_TITLE = /^\W*ISD ?Entity ?0*(\d+)\b/i;

/** A table's headings, resolved. */
export interface TableLayout {
  readonly delimiter: string;
  /** The column that each heading stands for; null for one that is ignored. */
  readonly columns: readonly (string | null)[];
  /** The cells in the row of headings, with any empty ones at its end. */
  readonly width: number;
}

export interface TableOptions {
  /** Elexon's exports have many columns that are not read, as everyone knows. */
  readonly expectsOtherColumns?: boolean;
  /**
   * Takes as many whole rows from the window as it can, and leaves the first that it cannot to the general path.
   * It is shown the cells of the row before, if that was sound.
   */
  readonly fastPath?: (
    layout: TableLayout,
  ) => { takeRows(window: Window, soundCells: readonly string[] | undefined): void } | undefined;
  /** Given for a run's own table. */
  readonly doubtAboutTitle?: (title: string) => string | undefined;
  /** Asked before each row of the general path, and at the end. */
  readonly shouldStop?: (text: Source) => boolean;
}

const neededOf = (rules: ReadonlyMap<string, Rule<unknown>>): string[] =>
  [...rules].flatMap(([name, rule]) => (rule.mayBeAbsent ? [] : name));

function resolve(
  file: string,
  { record, delimiter, matches }: Headings,
  rules: ReadonlyMap<string, Rule<unknown>>,
  diagnostics: Diagnostics,
  options: TableOptions,
): TableLayout | undefined {
  const wanted = neededOf(rules);
  const before = diagnostics.errorCount;
  const at = (column: string | null) => ({ file, line: record.line, column });
  if (record.fault) diagnostics.fault(at(null), record.fault.code, record.fault.message);
  else if (matches === 0) {
    diagnostics.fault(at(null), 'missing-column', `no row of headings was found; add one with ${listed(wanted)}`);
  }
  if (diagnostics.errorCount > before) return undefined;
  const headings = record.cells.slice(0, record.cells.findLastIndex((cell) => cell !== '') + 1);
  const columns = columnsUnder(headings, wanted);
  // Several columns may say which run a row is for, and each is held against it.
  const extras = [...rules.keys()].filter((name) => !wanted.includes(name));
  for (const [index, heading] of headings.entries()) columns[index] ??= columnsUnder([heading], extras)[0] ?? null;
  for (const name of wanted) {
    const count = columns.filter((column) => column === name).length;
    if (count === 0)
      diagnostics.fault(at(name), 'missing-column', 'the column is missing; add it, or correct its heading');
    if (count > 1) diagnostics.fault(at(name), 'duplicate-column', `${count} columns have this heading; keep one`);
  }
  for (const [index, heading] of headings.entries()) {
    const column = columns[index];
    const unit = column && wrongUnitIn(heading, column, rules.get(column)?.isNumber === true);
    if (unit)
      diagnostics.fault(
        at(column),
        'wrong-unit',
        `the heading gives the unit ${quoted(unit)}; convert the values, and correct it`,
      );
    const note = column && !unit && unknownNoteIn(heading, rules.get(column)?.isNumber === true);
    if (note)
      diagnostics.warn(
        at(column),
        'ignored-column',
        `the heading's ${quoted(note)} is not understood, and changes no value`,
      );
    if (column || options.expectsOtherColumns) continue;
    diagnostics.warn(at(null), 'ignored-column', `column ${index + 1}, ${quoted(heading)}, is not read`);
  }
  return diagnostics.errorCount > before ? undefined : { delimiter, columns, width: record.cells.length };
}

function shapeFault(
  { cells, fault, spansLines }: CsvRecord,
  { columns, width, delimiter }: TableLayout,
): CsvRecord['fault'] {
  const malformed = (message: string) => ({ code: 'malformed-row', message, fatal: false }) as const;
  if (fault) return fault;
  if (spansLines && cells.some((cell) => cell.split(delimiter).length >= columns.length)) {
    return malformed('a quoted value runs on into the next line, and seems to hold a row; remove the stray quote');
  }
  // Empty cells may trail, unless a value that holds the delimiter could have pushed the row on into an ignored column.
  const mayHaveShifted = cells.length > width && columns.some((column, i) => column === null && cells[i] !== '');
  const count = mayHaveShifted ? cells.length : cells.findLastIndex((cell) => cell !== '') + 1;
  if (count <= columns.length) return undefined;
  return malformed(
    `the row has ${count} values under ${counted(columns.length, 'heading')}; quote any value that holds the delimiter`,
  );
}

/** Gives each row to `onRow`. False if some of the file could not be read as rows, so that what it lacks proves nothing. */
export function readCsvTable<Row>(
  source: Source,
  shape: RowShape<Row>,
  diagnostics: Diagnostics,
  onRow: OnRow<Row>,
  options: TableOptions = {},
): boolean {
  const file = source.name;
  const text = asText(source, diagnostics);
  if (!text) return false;
  const rules = columnsOf(shape);
  const wanted = neededOf(rules);
  const headings = findHeadings(text, wanted);
  if (!headings) diagnostics.fault(wholeFile(file), 'missing-column', `the file is empty; it needs ${listed(wanted)}`);
  const layout = headings && resolve(file, headings, rules, diagnostics, options);
  if (!headings || !layout) return false;

  const positions = groupBy([...layout.columns.keys()], (index) => layout.columns[index]);
  const numberColumns = [...positions].flatMap(([name, indexes]) => (rules.get(name ?? '')?.isNumber ? indexes : []));
  const reader = new RowReader(file, shape, diagnostics, numberMarksOf(text, headings, numberColumns));
  const trial = new RowReader(file, shape, new Diagnostics(), reader.marks);
  const cellsOf =
    ({ cells }: CsvRecord) =>
    (column: string): string[] | undefined =>
      positions.get(column)?.map((index) => unguarded(cells[index] ?? ''));
  const fastPath = options.fastPath?.(layout);
  const records = new CsvRecords(text.chunks(), layout.delimiter);
  let whole = true;
  for (let record = records.next(); record; record = records.next()) {
    if (options.shouldStop?.(text)) return false;
    const place = { file, line: record.line, column: null };
    const errorsBefore = diagnostics.errorCount;
    const isRow = record.line > headings.record.line && !isBlank(record);
    if (record.line < headings.record.line) {
      const doubt = options.doubtAboutTitle?.(record.cells.join(' '));
      if (doubt) diagnostics.warn(place, 'title-differs', doubt);
      const isMostlyFilled = 2 * record.cells.filter(Boolean).length > layout.columns.length;
      if (
        !isMostlyFilled ||
        ISD_TITLE.test(record.cells[0] ?? '') ||
        trial.read(record.line, cellsOf(record)).faulty.length > Number(numberColumns.length > 1)
      )
        continue;
      diagnostics.fault(
        place,
        'malformed-row',
        'this looks like a row of data, but is above the headings; move it below',
      );
    } else if (isRow) {
      if (record.isUnended) warnIfCut(text, record, layout, options.doubtAboutTitle !== undefined, diagnostics);
      const fault = shapeFault(record, layout);
      if (fault) diagnostics.fault(place, fault.code, fault.message);
      else onRow(reader.read(record.line, cellsOf(record)));
      whole &&= !fault;
    }
    if (record.line >= headings.record.line)
      fastPath?.takeRows(records, isRow && diagnostics.errorCount === errorsBefore ? record.cells : undefined);
  }
  return !options.shouldStop?.(text) && whole;
}
