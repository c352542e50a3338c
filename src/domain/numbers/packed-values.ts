// A hot path, held to a plain version by test/domain/packed-values.test.ts.
import { type PeriodValues, zeros } from './period-values.js';
import { narrow, type Whole } from './whole.js';

/**
 * Period values as they are stored: big-endian two's complement integers, all as wide as the widest needs.
 * The width is the length over the number of periods. A series takes about a quarter of the room of a bigint[].
 */
export interface PackedValues {
  /** Many series share these bytes, since a view for each would take longer to make than to read. */
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly length: number;
}

const WIDEST_AS_NUMBER = 6;

export function packedWidth(values: PeriodValues): number {
  let bits = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i] ?? 0;
    if (typeof value !== 'number' || (value | 0) !== value) return widthPastAWord(values);
    bits |= value ^ (value >> 31);
  }
  return (40 - Math.clz32(bits)) >> 3;
}

function widthPastAWord(values: PeriodValues): number {
  let least: Whole = 0;
  let most: Whole = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i] ?? 0;
    if (value < least) least = value;
    if (value > most) most = value;
  }
  let width = 1;
  for (let bound = 128; most >= bound || least < -bound; bound *= 256) width++;
  return width;
}

export function packInto(target: Uint8Array, offset: number, values: PeriodValues, width: number): void {
  for (let i = 0, end = offset + width; i < values.length; i++, end += width) {
    const value = values[i] ?? 0;
    if (width <= 4) {
      const word = Number(value) | 0;
      target[end - 1] = word;
      if (width > 1) target[end - 2] = word >> 8;
      if (width > 2) target[end - 3] = word >> 16;
      if (width > 3) target[end - 4] = word >> 24;
    } else if (typeof value === 'number') {
      for (let at = end - 1, rest = value; at >= end - width; at--, rest = Math.floor(rest / 256)) target[at] = rest;
    } else {
      for (let at = end - 1, rest = BigInt(value); at >= end - width; at--, rest >>= 8n)
        target[at] = Number(rest & 255n);
    }
  }
}

export function unpack({ bytes, start, length }: PackedValues, periodCount: number): PeriodValues {
  const width = (length / periodCount) | 0;
  if (width * periodCount !== length || width === 0) {
    throw new RangeError(`${length} bytes do not hold ${periodCount} periods`);
  }
  const values = zeros(periodCount);
  for (let i = 0, at = start; i < periodCount; i++) {
    const end = at + width;
    let value = ((bytes[at++] ?? 0) << 24) >> 24;
    if (width <= 4) {
      if (width > 1) value = (value << 8) | (bytes[at++] ?? 0);
      if (width > 2) value = (value << 8) | (bytes[at++] ?? 0);
      if (width > 3) value = (value << 8) | (bytes[at++] ?? 0);
      values[i] = value;
    } else if (width <= WIDEST_AS_NUMBER) {
      while (at < end) value = value * 256 + (bytes[at++] ?? 0);
      values[i] = value;
    } else {
      let wide = BigInt(value);
      while (at < end) wide = wide * 256n + BigInt(bytes[at++] ?? 0);
      values[i] = narrow(wide);
    }
  }
  return values;
}
