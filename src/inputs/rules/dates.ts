import { calendarDate, daysAfter, type IsoDate } from '../../domain/calendar.js';
import { quoted } from '../../support/wording.js';
import { type Rule, ValueFault } from '../rows.js';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const MIDNIGHT = /[ T](0?0:00(:00(\.0+)?)?(Z|\+00:?00)?|12:00(:00)? ?AM)$/i;
/** A tool that takes `20250115` for a number may write it back as `20250115.0`. */
const YEAR_FIRST = /^(\d{4})(?:(\d\d)(\d\d)(?:\.0+)?|[-/.](\d\d?)[-/.](\d\d?))$/;
const DAY_FIRST = /^(\d\d?)[-/. ](\d\d?|[a-z]{3,9})[-/. ](\d{4}|\d\d)$/i;
/** A day number is never read as a date, since some workbooks count their days from 1904. */
const DAY_NUMBER = /^(\d{5}|2958465)([.,]\d+)?$/;
const SPREADSHEETS_DAY_ZERO = '1899-12-30';

function fullYear(digits: string): number {
  const year = Number(digits);
  return digits.length > 2 ? year : year + (year < 90 ? 2000 : 1900);
}

function monthNumber(text: string): number {
  return Number(text) || MONTHS.findIndex((name) => name.startsWith(text.toLowerCase())) + 1;
}

export function parseDate(text: string): IsoDate | ValueFault {
  const bare = text.replace(MIDNIGHT, '').trim();
  const iso = YEAR_FIRST.exec(bare);
  const [, day = '', month = '', year = ''] = DAY_FIRST.exec(bare) ?? [];
  const date = iso
    ? calendarDate(Number(iso[1]), Number(iso[2] ?? iso[4]), Number(iso[3] ?? iso[5]))
    : calendarDate(fullYear(year), monthNumber(month), Number(day));
  if (date) return date;
  if (calendarDate(fullYear(year), Number(day), Number(month))) {
    return new ValueFault(
      'month-first-date',
      `${quoted(text)} only works month first, so the file's other dates may be wrong too; save dates as YYYY-MM-DD`,
    );
  }
  if (DAY_NUMBER.test(text)) {
    const meant = daysAfter(SPREADSHEETS_DAY_ZERO, Number.parseInt(text, 10));
    return new ValueFault(
      'invalid-value',
      `${quoted(text)} looks like a spreadsheet's day number, probably for ${meant}; format the column as dates, and save it again`,
    );
  }
  return new ValueFault('invalid-value', `${quoted(text)} is not a date; write it as YYYY-MM-DD`);
}

export const DATE: Rule<IsoDate> = { blank: '', parse: parseDate };

const LAST_SECOND = /[ T](23:59:59(\.\d+)?Z?|11:59:59 ?PM)$/i;

/** The last day of a span. Empty, or as a database writes it, the span is open. */
export const END_DATE: Rule<IsoDate | null> = {
  blank: null,
  optional: true,
  parse: (text) => (/^(null|\\N)$/i.test(text) ? null : parseDate(text.replace(LAST_SECOND, ''))),
};
