import { withCommas } from '../support/wording.js';

/** Every reason to refuse input, with the advice that the manual gives for it. */
export const FAULT_CODES = {
  'missing-file': 'Add the file, or send the part.',
  'conflicting-files': 'Two files give the same table. Keep one.',
  'unexpected-file': 'The name of a file or part is not one that is read. Rename it or leave it out.',
  'not-text': 'The file is binary data of a kind that is not read. Save it as CSV.',
  'unreadable-archive':
    'The zip, gzip or workbook is damaged or encrypted, or has several sheets. Pack or save it again.',
  'wrong-run':
    "The row is for another settlement date, code or run than `run.json`'s, or an export has no row for this one.",
  'wrong-unit': 'The values are not in MWh. Convert them at their source.',
  'missing-column': 'Add the column, or correct its heading.',
  'duplicate-column': 'Two columns have one heading. Remove one.',
  'malformed-row': 'The row has more values than headings, a stray quote, or stands above the headings.',
  'unclosed-quote': 'Close the quote that opens on that line.',
  'invalid-json': 'Correct the JSON at the place given.',
  'unknown-key': 'Correct the spelling of the key, or remove it.',
  'missing-value': 'Fill in the value.',
  'invalid-value': 'Change the value to one that the message allows.',
  'invalid-character': 'The flows cannot carry the character. Replace it.',
  'too-many-places': 'Round the value at its source. Nothing is rounded on the way in.',
  'ambiguous-number': 'The file does not show whether the mark is decimal. Save it without thousands separators.',
  'month-first-date': 'The date only works month first. Save dates as YYYY-MM-DD.',
  'duplicate-row': 'Two rows have the same key. Remove one, or add them together.',
  'dates-reversed': 'The end comes before the start. Correct one of them.',
  'overlapping-dates': 'Two rows for one id share a day. End the earlier row sooner.',
  'two-default-units': 'A supplier has two default BM Units in a GSP Group on one day. Clear one flag.',
  'unknown-reference': 'The row names something that does not exist. Correct the id, or add what it names.',
  'not-effective': 'What the row names is not effective on the settlement date. Correct the dates or the row.',
  'group-not-in-run': 'The GSP Group has neither takes nor factors. Add them, or remove the row.',
  'period-out-of-range': 'The day has no such period. Check the settlement date and the clock change.',
  'missing-period': 'A GSP Group lacks takes, factors or volumes for some periods. Add the rows.',
  'row-count-mismatch':
    "The number of volume rows is not `volumeRows`, or that of records is not the trailer's. The file may have been cut short.",
  'checksum-mismatch': "The records of Elexon's file do not give its trailer's checksum. Get the file again.",
  'uncalculated-formula': 'A formula has no result. Open the workbook in a spreadsheet, recalculate it and save it.',
  'negative-volume': 'Only losses may be negative. Export goes in an AE class, as a positive volume.',
  'limit-exceeded': 'The input is past the limit that the message names.',
} as const;

export const WARNING_CODES = {
  'factor-out-of-range': 'A correction factor is outside `SVAA_FACTOR_RANGE`.',
  'zero-weighted-volume': 'W is 0, so the factors are 1 and the corrected volumes need not add up to the take.',
  'event-without-rows': 'A Demand Control Event has no disconnection row, so no D0401 is made for it.',
  'row-outside-event': 'A disconnection row is in a period that its event does not touch.',
  'ignored-column': 'A column is not one that is read.',
  'ignored-file': 'A file or folder in the bundle is not one that is read.',
  'ignored-sheet': 'A workbook has a hidden sheet with data, which is not read.',
  'merged-cells': 'Cells of several rows of a sheet are merged. Only the first has a value.',
  'maybe-cut':
    'The file has no final line end, and its last value is shorter than the one above. It may have been cut.',
  'title-differs':
    'A title line above the headings names another settlement date, code or run, or another unit than MWh.',
  'name-shortened': 'A company name in Industry Standing Data has more than the 40 characters that the flows carry.',
  'screening-failed': 'The run could not be screened. If it was to be held if suspect, it is held.',
  'name-simplified': 'Typographic quotes, dashes, spaces or accents in a name became their plain forms.',
  'party-id-assumed':
    "A supplier in Elexon's export has no Pool Member ID or Trading Party ID, so its own id is its BSC party id.",
  'standing-data-kept':
    "The bundle's standing data served its run, but conflicts with the stored data, which is unchanged.",
} as const;

export type FaultCode = keyof typeof FAULT_CODES;
export type WarningCode = keyof typeof WARNING_CODES;

/** Line and column are null where the whole file, or the whole row, is meant. */
export type Place = {
  readonly file: string;
  readonly line: number | null;
  readonly column: string | null;
};

export type Diagnostic<Code = string> = Place & { readonly code: Code; readonly message: string };

export type Fault = Diagnostic<FaultCode>;
export type Warning = Diagnostic<WarningCode>;

export const MOST_FAULTS_LISTED = 100;

export interface Refusal {
  /** The run that was refused, if its number could be read. */
  readonly runNumber?: number;
  readonly errors: readonly Diagnostic[];
  readonly errorCount: number;
}

export interface Passed<Value> {
  readonly refusal?: undefined;
  readonly value: Value;
  readonly warnings: readonly Warning[];
}

/** The outcome of checking input. It is plain data, so that it can leave a thread. */
export type Checked<Value> = Passed<Value> | { readonly refusal: Refusal };

export function describeDiagnostic({ file, line, column, message }: Diagnostic): string {
  return `${file}${line === null ? '' : `:${line}`}: ${column === null ? '' : `${column}: `}${message}`;
}

export function describeRefusal({ errors, errorCount }: Refusal): string[] {
  const lines = errors.map((fault) => `${describeDiagnostic(fault)} [${fault.code}]`);
  return errorCount > errors.length ? [...lines, `... and ${withCommas(errorCount - errors.length)} more`] : lines;
}
