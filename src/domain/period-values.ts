import { add, divideRounded, narrow, powerOfTen, VOLUME_PLACES, type Whole } from './whole.js';

/** One value for each settlement period of a day; period 1 comes first. */
export type PeriodValues = readonly Whole[];

export const zeros = (periodCount: number): Whole[] => new Array<Whole>(periodCount).fill(0);

export function addInto(totals: Whole[], values: PeriodValues, sign: 1 | -1 = 1): Whole[] {
  for (let i = 0; i < totals.length; i++) {
    const value = values[i] ?? 0;
    totals[i] = add(totals[i] ?? 0, sign === 1 ? value : -value);
  }
  return totals;
}

export function sumOf(values: PeriodValues): Whole {
  let sum: Whole = 0;
  for (let i = 0; i < values.length; i++) sum = add(sum, values[i] ?? 0);
  return sum;
}

export function largestOf(values: PeriodValues): Whole {
  let largest: Whole = 0;
  for (const value of values) if (value > largest) largest = value;
  return largest;
}

export function roundVolume(wattHours: Whole, places: number): Whole {
  return narrow(divideRounded(BigInt(wattHours), powerOfTen(VOLUME_PLACES - places)));
}
