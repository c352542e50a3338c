import type { Source } from '../source.js';
import type { Headings } from './headings.js';
import { CsvRecords } from './records.js';

/** What a comma or a point means in a number such as `1,234`, where the number alone cannot tell. */
export type MarkMeaning = 'decimal' | 'thousands' | 'unknown';

export interface NumberMarks {
  readonly decimalCommaAllowed: boolean;
  /** A count is never taken for a decimal unless the rest of the file shows that it is one. */
  meaningOf(mark: string, isCount: boolean): MarkMeaning;
}

export const BRITISH_MARKS: NumberMarks = {
  decimalCommaAllowed: false,
  meaningOf: (mark) => (mark === '.' ? 'decimal' : 'thousands'),
};

export const OPEN_TO_BOTH_READINGS = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/;
export const THOUSANDS_COMMAS = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
export const THOUSANDS_POINTS = /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/;

interface Evidence {
  decimalComma: boolean;
  decimalPoint: boolean;
  thousandsPoint: boolean;
}

function contains(source: Source, pattern: RegExp): boolean {
  let carried = '';
  for (const chunk of source.chunks()) {
    const text = carried + Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length).toString('latin1');
    if (pattern.test(text)) return true;
    carried = text.slice(-8);
  }
  return false;
}

function survey(source: Source, headings: Headings, numberColumns: readonly number[]): Evidence {
  const seen = { decimalComma: false, decimalPoint: false, thousandsPoint: false };
  const hasPoints = contains(source, /\./);
  const records = new CsvRecords(source.chunks(), headings.delimiter);
  for (let record = records.next(); record && (hasPoints || !seen.decimalComma); record = records.next()) {
    for (const index of record.line > headings.record.line ? numberColumns : []) {
      const text = record.cells[index] ?? '';
      if (OPEN_TO_BOTH_READINGS.test(text)) continue;
      if (THOUSANDS_POINTS.test(text)) seen.thousandsPoint = seen.decimalComma = true;
      else if (THOUSANDS_COMMAS.test(text) || text.includes('.')) seen.decimalPoint = true;
      else if (text.includes(',')) seen.decimalComma = true;
    }
  }
  return seen;
}

/** The file's other numbers decide. It is read for them only if a number needs it. */
export function numberMarksOf(source: Source, headings: Headings, numberColumns: readonly number[]): NumberMarks {
  if (headings.delimiter === ',') return BRITISH_MARKS;
  let seen: Evidence | undefined;
  let mayBeContinental: boolean | undefined;
  return {
    decimalCommaAllowed: true,
    meaningOf(mark, isCount) {
      mayBeContinental ??= contains(source, /,|\.\d{3}\.\d/);
      if (!mayBeContinental && !isCount) return 'decimal';
      seen ??= survey(source, headings, numberColumns);
      if (isCount && seen.decimalComma === seen.decimalPoint) return 'unknown';
      if (isCount) return (mark === ',') === seen.decimalComma ? 'decimal' : 'thousands';
      if (mark === '.' && !seen.decimalComma) return 'decimal';
      if (seen.decimalComma === seen.decimalPoint) return 'unknown';
      if (mark === '.') return seen.thousandsPoint ? 'thousands' : 'unknown';
      return seen.decimalComma ? 'decimal' : 'thousands';
    },
  };
}
