/**
 * An exact integer: a `number` while it is a safe integer, a `bigint` beyond that.
 * Every volume, weight and factor is one of these, counted in its smallest unit.
 */
export type Whole = number | bigint;

/** Volumes are counted in watt-hours, which are millionths of a MWh. */
export const VOLUME_PLACES = 6;
export const WEIGHT_PLACES = 2;
export const FACTOR_PLACES = 9;

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export function narrow(value: bigint): Whole {
  return value <= MAX_SAFE && value >= -MAX_SAFE ? Number(value) : value;
}

export function add(a: Whole, b: Whole): Whole {
  if (typeof a === 'number' && typeof b === 'number') {
    const sum = a + b;
    if (sum <= Number.MAX_SAFE_INTEGER && sum >= Number.MIN_SAFE_INTEGER) return sum;
  }
  return narrow(BigInt(a) + BigInt(b));
}

export function subtract(a: Whole, b: Whole): Whole {
  if (typeof a === 'number' && typeof b === 'number') {
    const difference = a - b;
    if (difference <= Number.MAX_SAFE_INTEGER && difference >= Number.MIN_SAFE_INTEGER) return difference;
  }
  return narrow(BigInt(a) - BigInt(b));
}

export function multiply(a: Whole, b: Whole): Whole {
  if (typeof a === 'number' && typeof b === 'number') {
    const product = a * b + 0;
    if (product <= Number.MAX_SAFE_INTEGER && product >= Number.MIN_SAFE_INTEGER) return product;
  }
  return narrow(BigInt(a) * BigInt(b));
}

export const abs = (value: bigint): bigint => (value < 0n ? -value : value);

export const magnitude = (value: Whole): Whole => (value < 0 ? -value : value);

export const powerOfTen = (exponent: number): bigint => 10n ** BigInt(exponent);

/** The quotient, rounded half away from zero. */
export function divideRounded(dividend: bigint, divisor: bigint): bigint {
  const size = (2n * abs(dividend) + abs(divisor)) / (2n * abs(divisor));
  return dividend < 0n === divisor < 0n ? size : -size;
}

/** `formatScaled(-1500, 3)` is `-1.500`. */
export function formatScaled(value: Whole, places: number): string {
  const digits = String(magnitude(value)).padStart(places + 1, '0');
  const text = places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`;
  return value < 0 ? `-${text}` : text;
}

/** The inverse of `formatScaled`, for a plain decimal with no more than `places` places. */
export function parseScaled(text: string, places: number): Whole {
  const point = text.indexOf('.');
  const zeros = places - (point < 0 ? 0 : text.length - point - 1);
  if (zeros < 0) throw new RangeError(`${text} has more than ${places} decimal places`);
  const digits = point < 0 ? text : text.slice(0, point) + text.slice(point + 1);
  if (digits.length + zeros <= 15) return Number(digits) * 10 ** zeros + 0;
  return narrow(BigInt(digits) * powerOfTen(zeros));
}

/** Prints the exact value, without trailing zeros. */
export const formatExact = (value: Whole, places: number): string => formatScaled(value, places).replace(/\.?0*$/, '');
