// What the readers of Elexon's exports share.

import { BRITISH_MARKS } from './csv/number-marks.js';
import type { Diagnostics } from './diagnostics.js';
import { type ReadRow, RowReader, type RowShape } from './rows.js';
import { ANY_TEXT } from './rules/text.js';

const ANY_NUMBER = { ...ANY_TEXT, isNumber: true };

export type RawRow = ReadRow<Map<string, string>>;

/** Most of an export is about other things, so a value is held to our rules only once it is known to be wanted. */
export const rawShape =
  (columns: readonly string[], numberColumns: readonly string[] = []): RowShape<Map<string, string>> =>
  (cell) =>
    new Map(columns.map((column) => [column, cell(column, numberColumns.includes(column) ? ANY_NUMBER : ANY_TEXT)]));

export function parseRaw<Row>(raw: RawRow, shape: RowShape<Row>, diagnostics: Diagnostics): ReadRow<Row> {
  return new RowReader(raw.file, shape, diagnostics, raw.marks ?? BRITISH_MARKS).read(raw.line ?? 0, (column) => [
    raw.row.get(column) ?? '',
  ]);
}

export const codeIn = (raw: RawRow, column: string): string => raw.row.get(column)?.toUpperCase() ?? '';
