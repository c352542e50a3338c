import { MOST_PERIODS } from '../settlement-day.js';
import { add, divideRounded, multiply, narrow, powerOfTen, VOLUME_PLACES, type Whole } from './whole.js';

/** One value for each settlement period of a day; period 1 comes first. */
export type PeriodValues = readonly Whole[];

const ZEROS: readonly Whole[] = Array.from({ length: MOST_PERIODS }, () => 0);

export const zeros = (periodCount: number): Whole[] => ZEROS.slice(0, periodCount);

export function addInto(totals: Whole[], values: PeriodValues, sign: 1 | -1 = 1): Whole[] {
  for (let i = 0; i < totals.length; i++) totals[i] = add(totals[i] ?? 0, multiply(values[i] ?? 0, sign));
  return totals;
}

/** A hot path, held to bigint addition by test/domain/arithmetic.test.ts. */
export function sumOf(values: PeriodValues): Whole {
  let sum = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i] ?? 0;
    sum += typeof value === 'number' ? value : Number.POSITIVE_INFINITY;
    if (Math.abs(sum) > Number.MAX_SAFE_INTEGER) return values.reduce<Whole>(add, 0);
  }
  return sum;
}

export function largestOf(values: PeriodValues): Whole {
  let largest: Whole = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i] ?? 0;
    if (value > largest) largest = value;
  }
  return largest;
}

export function roundVolume(wattHours: Whole, places: number): Whole {
  return narrow(divideRounded(BigInt(wattHours), powerOfTen(VOLUME_PLACES - places)));
}
