import { groupBy } from '../../support/collections.js';
import { unguarded } from '../../support/csv-text.js';
import { listed } from '../../support/wording.js';
import { Diagnostics, wholeFile } from '../diagnostics.js';
import { asText } from '../encoding.js';
import { type OnRow, RowReader, type RowShape, rulesOf } from '../rows.js';
import type { Source } from '../source.js';
import { warnIfCut } from './cut-short.js';
import { findHeadings } from './headings.js';
import { layoutOf, neededColumns, shapeFault, type TableLayout } from './layout.js';
import { numberMarksOf } from './number-marks.js';
import { type CsvRecord, CsvRecords, isBlank, type Window } from './records.js';

/** The first line of Industry Standing Data, which has as many cells as a row might. */
export const ISD_TITLE = /^\W*ISD ?Entity ?0*(\d+)\b/i;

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
  /** The table is one of a run's own, and not standing data, so any last value that is short may have been cut. */
  readonly isRunTable?: boolean;
  /** It says why a title line does not fit the run, if it does not. */
  readonly doubtAboutTitle?: (title: string) => string | undefined;
  /** It is asked before each row of the general path, and at the end. */
  readonly shouldStop?: (text: Source) => boolean;
}

/** Gives each row to `onRow`. It returns false if some of the file could not be read as rows, so that what it lacks proves nothing. */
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
  const rules = rulesOf(shape);
  const wanted = neededColumns(rules);
  const headings = findHeadings(text, wanted);
  if (!headings) diagnostics.fault(wholeFile(file), 'missing-column', `the file is empty; it needs ${listed(wanted)}`);
  const layout = headings && layoutOf(file, headings, rules, diagnostics, options.expectsOtherColumns ?? false);
  if (!headings || !layout) return false;

  const positions = groupBy([...layout.columns.keys()], (index) => layout.columns[index]);
  const numberColumns = [...positions].flatMap(([name, indexes]) => (rules.get(name ?? '')?.isNumber ? indexes : []));
  const reader = new RowReader(file, shape, diagnostics, numberMarksOf(text, headings, numberColumns));
  const trial = new RowReader(file, shape, new Diagnostics(), reader.marks);
  const cellsOf =
    ({ cells }: CsvRecord) =>
    (column: string): string[] | undefined =>
      positions.get(column)?.map((index) => unguarded(cells[index] ?? ''));
  const looksLikeRow = (title: CsvRecord): boolean => {
    const isMostlyFilled = 2 * title.cells.filter(Boolean).length > layout.columns.length;
    if (!isMostlyFilled || ISD_TITLE.test(title.cells[0] ?? '')) return false;
    // Almost any words pass as ids and names, so only a table with several numbers is allowed a faulty cell.
    return trial.read(title.line, cellsOf(title)).faulty.length <= (numberColumns.length > 1 ? 1 : 0);
  };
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
      if (looksLikeRow(record))
        diagnostics.fault(
          place,
          'malformed-row',
          'this looks like a row of data, but is above the headings; move it below',
        );
    } else if (isRow) {
      if (record.isUnended) warnIfCut(text, record, layout, options.isRunTable ?? false, diagnostics);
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
