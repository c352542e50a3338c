import { LIMITS } from '../../resources/limits.js';
import { quoted } from '../../support/wording.js';
import type { Diagnostics } from '../diagnostics.js';
import type { Source } from '../source.js';
import { headingKey } from './columns.js';
import type { TableLayout } from './layout.js';
import { type CsvRecord, CsvRecords } from './records.js';

/** A file that was cut inside its last value still parses. Its only sign is a short value with no line end after it. */
export function warnIfCut(
  text: Source,
  last: CsvRecord,
  layout: TableLayout,
  isRunTable: boolean,
  diagnostics: Diagnostics,
): void {
  const index = last.cells.length - 1;
  const [column = null, value] = [layout.columns[index], last.cells[index]];
  // Names differ in length anyway, but a date or a weight that has lost a digit is another one.
  if (!isRunTable && !(value && /^effective|weight$/.test(column ?? ''))) return;
  let tail = Buffer.alloc(0);
  for (const chunk of text.chunks()) tail = Buffer.concat([tail, chunk]).subarray(-2 * LIMITS.csvLineBytes);
  const lineAbove =
    tail
      .toString('latin1')
      .split(/[\r\n]+/)
      .at(-2) ?? '';
  const above = new CsvRecords([Buffer.from(lineAbove, 'latin1')], layout.delimiter).next()?.cells[index] ?? '';
  if ((value?.length ?? 0) >= above.length || headingKey(above) === headingKey(column ?? '')) return;
  diagnostics.warn(
    { file: text.name, line: last.line, column },
    'maybe-cut',
    `the file may have been cut: it has no final line end, and ${quoted(value ?? '')} is shorter than the ${quoted(above)} above it`,
  );
}
