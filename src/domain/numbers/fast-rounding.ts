// A hot path, held to decimal.js by test/domain/arithmetic.test.ts.
// It keeps to safe integers, where the floor of a quotient is exact, and hands anything larger to the bigint versions.
import { EXACT_PLACES, exactlyCorrected, roundCorrected } from '../correction.js';
import { type PeriodValues, roundVolume, zeros } from './period-values.js';
import { narrow, VOLUME_PLACES, type Whole } from './whole.js';

const LIMB_PLACES = 6;
const LIMB = 10 ** LIMB_PLACES;
const SAFE = 2 ** 52;
const TENS = Float64Array.from({ length: EXACT_PLACES }, (_, exponent) => Number(`1e${exponent}`));

/** A class's multiplier for each period, also as `high * LIMB + low`, so that each half of a product stays safe. */
export interface Multipliers {
  readonly exact: readonly bigint[];
  readonly high: Float64Array;
  readonly low: Float64Array;
}

export function splitMultipliers(exact: readonly bigint[]): Multipliers {
  return {
    exact,
    high: Float64Array.from(exact, (multiplier) => Number(multiplier / BigInt(LIMB))),
    low: Float64Array.from(exact, (multiplier) => Number(multiplier % BigInt(LIMB))),
  };
}

export interface Term {
  readonly volumes: PeriodValues;
  readonly multipliers: Multipliers;
  readonly sign: 1 | -1;
}

/** Multiplying by the sign keeps negative values on the same path as the rest, so V8 need not recompile for the first. */
const signOf = (value: number): number => (value < 0 ? -1 : 1);

export function roundVolumes(volumes: PeriodValues, places: number): PeriodValues {
  const unit = TENS[VOLUME_PLACES - places] ?? 1;
  const half = Math.floor(unit / 2);
  const rounded = zeros(volumes.length);
  for (let i = 0; i < volumes.length; i++) {
    const volume = volumes[i] ?? 0;
    if (typeof volume !== 'number' || Math.abs(volume) > SAFE) rounded[i] = roundVolume(volume, places);
    else rounded[i] = 0 + signOf(volume) * Math.floor((Math.abs(volume) + half) / unit);
  }
  return rounded;
}

/** For each period, the exact sum of the terms' corrected volumes, rounded once. */
export function roundCorrectedSums(terms: readonly Term[], periodCount: number, places: number): PeriodValues {
  const unit = TENS[EXACT_PLACES - LIMB_PLACES - places] ?? 1;
  const half = unit / 2;
  const rounded = zeros(periodCount);
  for (let i = 0; i < periodCount; i++) {
    let high = 0;
    let low = 0;
    let bound = 0;
    for (let t = 0, term = terms[0]; term !== undefined; term = terms[++t]) {
      const volume = term.volumes[i] ?? 0;
      const signed = typeof volume === 'number' ? volume * term.sign : SAFE;
      const highMultiplier = term.multipliers.high[i] ?? 0;
      high += signed * highMultiplier;
      low += signed * (term.multipliers.low[i] ?? 0);
      bound += Math.abs(signed) * (Math.abs(highMultiplier) + LIMB);
    }
    const sign = signOf(high + Math.floor(low / LIMB));
    const limbs = sign * high + Math.floor((sign * low) / LIMB);
    rounded[i] = bound < SAFE ? 0 + sign * Math.floor((limbs + half) / unit) : roundLargeSum(terms, i, places);
  }
  return rounded;
}

function roundLargeSum(terms: readonly Term[], index: number, places: number): Whole {
  let exact = 0n;
  for (const { volumes, multipliers, sign } of terms) {
    exact += BigInt(sign) * exactlyCorrected(volumes[index] ?? 0, multipliers.exact[index] ?? 0n);
  }
  return narrow(roundCorrected(exact, places));
}
