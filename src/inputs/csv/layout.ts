import { counted, listed, quoted } from '../../support/wording.js';
import type { Diagnostics } from '../diagnostics.js';
import type { Rule } from '../rows.js';
import { columnsUnder, unknownNoteIn, wrongUnitIn } from './columns.js';
import type { Headings } from './headings.js';
import type { CsvRecord } from './records.js';

/** A table's headings, resolved. */
export interface TableLayout {
  readonly delimiter: string;
  /** The column that each heading stands for; null for one that is ignored. */
  readonly columns: readonly (string | null)[];
  /** The cells in the row of headings, with any empty ones at its end. */
  readonly width: number;
}

export const neededColumns = (rules: ReadonlyMap<string, Rule<unknown>>): string[] =>
  [...rules].flatMap(([name, rule]) => (rule.mayBeAbsent ? [] : name));

/** Matches the headings to the columns that have rules. It gives undefined, with faults, if they do not fit. */
export function layoutOf(
  file: string,
  { record, delimiter, matches }: Headings,
  rules: ReadonlyMap<string, Rule<unknown>>,
  diagnostics: Diagnostics,
  expectsOtherColumns: boolean,
): TableLayout | undefined {
  const wanted = neededColumns(rules);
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
    if (column || expectsOtherColumns) continue;
    diagnostics.warn(at(null), 'ignored-column', `column ${index + 1}, ${quoted(heading)}, is not read`);
  }
  return diagnostics.errorCount > before ? undefined : { delimiter, columns, width: record.cells.length };
}

/** Says why a record is not a row of this layout, if it is not. */
export function shapeFault(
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
