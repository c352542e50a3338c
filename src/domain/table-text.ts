import { csvLine, guarded } from '../support/csv-text.js';
import type { Columns } from './standing-data.js';

/** A row of an input table, in a form that is read back as it is, and that a spreadsheet takes as text. */
export function tableLine(row: Columns): string {
  const cell = (value: Columns[string]): string =>
    typeof value === 'boolean' ? (value ? 'T' : 'F') : guarded(String(value ?? ''));
  return csvLine(Object.values(row).map(cell));
}
