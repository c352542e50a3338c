import { Decimal } from 'decimal.js';
import {
  FACTOR_PLACES,
  formatScaled,
  parseScaled,
  VOLUME_PLACES,
  WEIGHT_PLACES,
  type Whole,
} from '../../domain/numbers/whole.js';
import { quoted, withCommas } from '../../support/wording.js';
import { type NumberMarks, OPEN_TO_BOTH_READINGS, THOUSANDS_COMMAS, THOUSANDS_POINTS } from '../csv/number-marks.js';
import { type Rule, ValueFault } from '../rows.js';

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,12})?$/i;
const TYPESET_MINUS = '\u2212';
const SHORT_AND_PLAIN = /^-?\d{1,9}(\.\d{1,9})?$/;

function withDecimalPoint(text: string, marks: NumberMarks, isCount: boolean): string | ValueFault {
  const mark = OPEN_TO_BOTH_READINGS.exec(text)?.[1];
  if (mark) {
    const [asDecimal, asThousands] = [text.replace(mark, '.'), text.replace(mark, '')];
    const meaning = marks.meaningOf(mark, isCount);
    if (meaning !== 'unknown') return meaning === 'decimal' ? asDecimal : asThousands;
    return new ValueFault(
      'ambiguous-number',
      `${text} could be ${asDecimal} or ${asThousands}, and the rest of the file does not show which; save it with a decimal point and no thousands separators`,
    );
  }
  if (THOUSANDS_COMMAS.test(text)) return text.replaceAll(',', '');
  if (!marks.decimalCommaAllowed) return text;
  return (THOUSANDS_POINTS.test(text) ? text.replaceAll('.', '') : text).replace(',', '.');
}

interface Bounds {
  readonly places: number;
  readonly least: Whole;
  readonly most: Whole;
  readonly range: string;
  /** A count may be in the thousands and is never a fraction, which bears on what `1.000` means. */
  readonly isCount?: boolean;
}

function parseNumber(text: string, marks: NumberMarks, bounds: Bounds): Whole | ValueFault {
  const { places, least, most, range, isCount = false } = bounds;
  let plain = withDecimalPoint(text.replace(TYPESET_MINUS, '-'), marks, isCount);
  if (plain instanceof ValueFault) return plain;
  const outOfRange = (): ValueFault =>
    new ValueFault('invalid-value', `${quoted(text)} is out of range; it must be ${range}`);
  const point = plain.indexOf('.');
  if (!SHORT_AND_PLAIN.test(plain) || (point >= 0 && plain.length - point - 1 > places)) {
    if (!NUMBER.test(plain)) {
      const advice = /^[+-]?\d*,\d+$/.test(text) ? 'use a decimal point in this file' : `it must be ${range}`;
      return new ValueFault('invalid-value', `${quoted(text)} is not a number; ${advice}`);
    }
    const number = new Decimal(plain);
    // The size is judged before the digits are written out: 1e999999999 has a billion of them.
    if (number.e > 20) return outOfRange();
    if (number.decimalPlaces() > places) {
      if (places === 0)
        return new ValueFault('invalid-value', `${quoted(text)} is not a whole number; it must be ${range}`);
      return new ValueFault(
        'too-many-places',
        `${quoted(text)} has more than ${places} decimal places; round it first`,
      );
    }
    plain = number.toFixed(places);
  }
  const value = parseScaled(plain, places);
  return value < least || value > most ? outOfRange() : value;
}

function numberRule<Value>(bounds: Bounds, convert: (value: Whole) => Value): Rule<Value> {
  // Most numbers have no mark, or all their places, which are never three; and so can be read in only one way.
  const unmistakable = new RegExp(`^\\d{1,9}${bounds.places > 0 ? `(\\.\\d{${bounds.places}})?` : ''}$`);
  return {
    blank: convert(0),
    isNumber: true,
    parse(text, { marks }) {
      const plain = unmistakable.test(text) ? parseScaled(text, bounds.places) : undefined;
      if (plain !== undefined && plain >= bounds.least && plain <= bounds.most) return convert(plain);
      const value = parseNumber(text, marks, bounds);
      return value instanceof ValueFault ? value : convert(value);
    },
  };
}

function wholeNumber(least: number, most: number, { isCount = false } = {}): Rule<number> {
  const range = `a whole number from ${least} to ${withCommas(most)}`;
  return numberRule({ places: 0, least, most, range, isCount }, Number);
}

export const LAST_CCC_ID = 999;
const MOST_WATT_HOURS = 10 ** 12 - 1;
const MOST_WEIGHT = 9999;
const MOST_FACTOR = 10n ** 18n - 1n;

export const CCC_ID = wholeNumber(1, LAST_CCC_ID);
export const COUNT = wholeNumber(0, 99_999_999, { isCount: true });
/** Whether the day has the period is checked apart, with a message that names the day. */
export const PERIOD = numberRule({ places: 0, least: -1e9, most: 1e9, range: 'a period, from 1' }, Number);
export const VOLUME = numberRule(
  { places: VOLUME_PLACES, least: -MOST_WATT_HOURS, most: MOST_WATT_HOURS, range: 'MWh, below 1,000,000 in size' },
  Number,
);
export const WEIGHT = numberRule(
  {
    places: WEIGHT_PLACES,
    least: 0,
    most: MOST_WEIGHT,
    range: `from 0 to ${formatScaled(MOST_WEIGHT, WEIGHT_PLACES)}`,
  },
  Number,
);
export const FACTOR = numberRule(
  { places: FACTOR_PLACES, least: -MOST_FACTOR, most: MOST_FACTOR, range: 'below 1,000,000,000 in size' },
  BigInt,
);
