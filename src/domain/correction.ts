import {
  divideRounded,
  FACTOR_PLACES,
  formatExact,
  powerOfTen,
  VOLUME_PLACES,
  WEIGHT_PLACES,
  type Whole,
} from './numbers/whole.js';
import type { Ccc } from './standing-data.js';

/** A volume times a weight. */
export const WEIGHTED_PLACES = VOLUME_PLACES + WEIGHT_PLACES;
/** `1 + (factor - 1) x weight`. */
export const MULTIPLIER_PLACES = FACTOR_PLACES + WEIGHT_PLACES;
/** A corrected volume before it is rounded. */
export const EXACT_PLACES = VOLUME_PLACES + MULTIPLIER_PLACES;

export const UNIT_FACTOR = powerOfTen(FACTOR_PLACES);
const UNIT_MULTIPLIER = powerOfTen(MULTIPLIER_PLACES);

export interface Factors {
  readonly importFactor: bigint;
  readonly exportFactor: bigint;
}

/** What computed factors come from, for one GSP Group and period. */
export interface Balance {
  /** U: the take, less the net of all volumes. */
  readonly unallocated: bigint;
  /** W: the sum of volume times weight. */
  readonly weighted: bigint;
}

export interface PeriodCorrection extends Factors {
  readonly take: bigint | null;
  /** It is null where the run supplied the factors. */
  readonly balance: Balance | null;
}

/** Import counts towards a net figure, and export against it. */
export const directionOf = (ccc: Pick<Ccc, 'measurementQuantity'>): 1 | -1 =>
  ccc.measurementQuantity === 'AI' ? 1 : -1;

export function balanceOf(take: bigint, volumes: Iterable<{ ccc: Ccc; volume: Whole }>): Balance {
  let unallocated = take;
  let weighted = 0n;
  for (const { ccc, volume } of volumes) {
    unallocated -= BigInt(volume) * BigInt(directionOf(ccc));
    weighted += BigInt(volume) * BigInt(ccc.scalingWeight);
  }
  return { unallocated, weighted };
}

export function factorsFrom({ unallocated, weighted }: Balance): Factors {
  // 1 + U / W is rounded as a whole: rounding U / W alone would send a negative half the other way.
  const importFactor =
    weighted === 0n
      ? UNIT_FACTOR
      : divideRounded((weighted + unallocated * powerOfTen(WEIGHT_PLACES)) * UNIT_FACTOR, weighted);
  return { importFactor, exportFactor: 2n * UNIT_FACTOR - importFactor };
}

export function factorFor(ccc: Ccc, factors: Factors): bigint {
  return ccc.measurementQuantity === 'AI' ? factors.importFactor : factors.exportFactor;
}

export function multiplierFor(ccc: Ccc, factors: Factors): bigint {
  return UNIT_MULTIPLIER + (factorFor(ccc, factors) - UNIT_FACTOR) * BigInt(ccc.scalingWeight);
}

export const exactlyCorrected = (volume: Whole, multiplier: bigint): bigint => BigInt(volume) * multiplier;

export function roundCorrected(exact: bigint, places: number): bigint {
  return divideRounded(exact, powerOfTen(EXACT_PLACES - places));
}

export type Direction = 'import' | 'export';

export const directionName = (ccc: Ccc): Direction => (directionOf(ccc) === 1 ? 'import' : 'export');

/** A factor outside these gets a warning. */
export interface UsualFactors {
  readonly least: bigint;
  readonly most: bigint;
}

export const USUAL_FACTORS: UsualFactors = { least: (9n * UNIT_FACTOR) / 10n, most: (11n * UNIT_FACTOR) / 10n };

export const describeUsual = ({ least, most }: UsualFactors): string =>
  `${formatExact(least, FACTOR_PLACES)} to ${formatExact(most, FACTOR_PLACES)}`;
