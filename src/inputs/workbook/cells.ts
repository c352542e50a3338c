import { Decimal } from 'decimal.js';
import { DAY_MS, isoInstant } from '../../domain/calendar.js';
import { FACTOR_PLACES } from '../../domain/numbers/whole.js';
import { present } from '../../support/collections.js';
import { uncalculatedMark } from '../rows.js';
import { type Book, unescaped } from './book.js';
import { isTrue } from './xml.js';

const SHOWN_DIGITS = 15;
/** Binary arithmetic leaves an error of about this size in a result such as 1030.1 - 1000.1. */
const MOST_NOISE = new Decimal('1e-11');
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?$/i;
const NEEDS_NO_TIDYING = /^(0|[1-9]\d{0,7})(\.\d{0,5}[1-9])?$/;
const DAY_NUMBER_OF_YEAR_10000 = 2_958_466;
/** Spreadsheets count a 29 February 1900, which never was. */
const FALSE_LEAP_DAY = 60;

/** A `c` element, as it was written. */
export interface SheetCell {
  /** Its name, such as `D2`. */
  readonly reference: string;
  readonly type: string;
  readonly style: number;
  hasFormula: boolean;
  /** The text of its `v`, if it has one. */
  value: string | undefined;
}

/** No column has more places than a factor. A value within the noise of fewer places rounds to those same digits. */
function shownNumber(value: string): string {
  if (NEEDS_NO_TIDYING.test(value)) return value;
  const shown = new Decimal(value).toSignificantDigits(SHOWN_DIGITS);
  const rounded = shown.toDecimalPlaces(FACTOR_PLACES);
  return (shown.minus(rounded).abs().lte(MOST_NOISE) ? rounded : shown).toFixed();
}

function shownDate({ countsDaysFrom1904 }: Book, days: number): string {
  const dayZero = countsDaysFrom1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, days < FALSE_LEAP_DAY ? 31 : 30);
  return isoInstant(new Date(dayZero + 1000 * Math.round((days * DAY_MS) / 1000)));
}

/** A library that cannot calculate leaves a formula's result out, or writes 0 or empty text in its place. */
function isUncalculated(
  { awaitsCalculation, isHalfCalculated }: Book,
  { hasFormula, type, value }: SheetCell,
): boolean {
  if (!hasFormula) return false;
  if (value === undefined || isHalfCalculated) return true;
  if (value === '' && type !== 'str') return true;
  return awaitsCalculation && Number(value) === 0;
}

/** The text that the cell would have in a CSV file. `inlineText` is that of its `is` element. */
export function textOfCell(book: Book, cell: SheetCell, inlineText: string): string {
  if (inlineText) return inlineText;
  if (isUncalculated(book, cell)) return uncalculatedMark(cell.reference);
  const value = cell.value?.trim() ?? '';
  if (value === '') return '';
  switch (cell.type) {
    case 's':
      return present(book.strings[Number(value)], `the text of cell ${cell.reference}`);
    case 'b':
      return isTrue(value) ? 'TRUE' : 'FALSE';
    case 'n': {
      if (!NUMBER.test(value)) return value;
      const isDate = book.isDateStyle[cell.style] && Math.abs(Number(value)) < DAY_NUMBER_OF_YEAR_10000;
      return isDate ? shownDate(book, Number(value)) : shownNumber(value);
    }
    // A formula's text, a date in ISO form and an error such as #N/A are held to the column's rule as they stand.
    case 'str':
    case 'inlineStr':
    case 'd':
    case 'e':
      return unescaped(value);
    default:
      throw new Error(`cell ${cell.reference} is of an unknown type`);
  }
}
