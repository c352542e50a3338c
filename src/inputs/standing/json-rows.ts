import { z } from 'zod';
import { LIMITS } from '../../resources/limits.js';
import { messageOf } from '../../support/errors.js';
import { quoted } from '../../support/wording.js';
import { BRITISH_MARKS } from '../csv/number-marks.js';
import { type Diagnostics, wholeFile } from '../diagnostics.js';
import { jsonText, refuseRepeatedKeys } from '../json.js';
import { type OnRow, RowReader, type RowShape, rulesOf, ValueFault } from '../rows.js';
import type { Source } from '../source.js';

const rowList = z.array(z.record(z.string(), z.unknown()));
const body = z.union([rowList, z.object({ rows: rowList }).transform(({ rows }) => rows)]);

function asCellText(value: unknown): string | ValueFault {
  if (value === undefined || value === null) return '';
  if (typeof value === 'string') return value.trim();
  if (typeof value === 'boolean' || Number.isSafeInteger(value)) return String(value);
  // By now a JSON number is a binary fraction, and may have lost digits.
  return new ValueFault('invalid-value', 'send the value as a string; decimals in JSON are strings');
}

/** Rows under the same names as the CSV columns. A fault's line is the row's number. */
export function readJsonTable<Row>(
  source: Source,
  shape: RowShape<Row>,
  diagnostics: Diagnostics,
  onRow: OnRow<Row>,
): boolean {
  const file = source.name;
  const text = jsonText(source, LIMITS.standingUploadBytes, diagnostics);
  if (text === undefined) return false;
  let rows: z.infer<typeof body>;
  try {
    rows = body.parse(JSON.parse(text));
  } catch (error) {
    const message = error instanceof SyntaxError ? messageOf(error) : 'send an array with an object for each row';
    diagnostics.fault(wholeFile(file), 'invalid-json', message);
    return false;
  }
  refuseRepeatedKeys(file, text, diagnostics);
  const reader = new RowReader(file, shape, diagnostics, BRITISH_MARKS);
  const columns = rulesOf(shape);
  for (const [index, row] of rows.entries()) {
    for (const key of Object.keys(row).filter((each) => !columns.has(each))) {
      // An unknown key is refused, unlike a CSV column: a misspelt effective_to would otherwise leave the row open-ended.
      const message = `${quoted(key)} is not a key of this table; its keys are ${[...columns.keys()].join(', ')}`;
      diagnostics.fault({ file, line: index + 1, column: null }, 'unknown-key', message);
    }
    onRow(reader.read(index + 1, (column) => [asCellText(row[column])]));
  }
  return true;
}
