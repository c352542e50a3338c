import type { Direction } from '../../domain/correction.js';
import { floorOfScaled } from '../../domain/numbers/fast-quotient.js';
import { add, FACTOR_PLACES, formatScaled, multiply, subtract, type Whole } from '../../domain/numbers/whole.js';
import { MOST_PERIODS } from '../../domain/settlement-day.js';
import { getOrAdd } from '../../support/collections.js';

const ONE = 10 ** FACTOR_PLACES;

/** Up to these, each product in `isWithinThatOf` is a safe integer. */
const [SMALL_VOLUME, SMALL_WEIGHT] = [1_000_000, 1000];
/** Billionths in a millionth. */
const COARSE = 1000;
/** A factor of 1 in millionths, times a weight of 1 in hundredths. */
const COARSE_ONE = 1e8;

/** The factors that could explain some printed figures. Each bound is the factor less 1, in billionths. */
interface Allowed {
  least: Whole;
  most: Whole;
  /** The factors strictly between these two are ruled out too: a volume that prints as 0 can be corrected to more only by a large factor. */
  gapFrom: Whole;
  gapTo: Whole;
}

/** More than any factor that a field can hold. */
const UNBOUNDED = 2 ** 62;
const ANY: Allowed = { least: -UNBOUNDED, most: UNBOUNDED, gapFrom: 0, gapTo: 0 };

const lesser = (a: Whole, b: Whole): Whole => (a < b ? a : b);
const greater = (a: Whole, b: Whole): Whole => (a > b ? a : b);

/** What one GSP Group's factor for one direction and period may be, given the figures so far. */
export class FactorRange implements Allowed {
  least = ANY.least;
  most = ANY.most;
  gapFrom = ANY.gapFrom;
  gapTo = ANY.gapTo;
  /** The line that last narrowed it; with its record's id or, among several files, its file's name. */
  line = 0;
  id = '';

  /**
   * It is true only if the factors `explaining` the figures would not narrow the range, as is so for most. A hot path, held to `narrow` by
   * test/flows/factors.test.ts. It keeps to small positive figures, for which each product is a safe integer.
   */
  isWithinThatOf(before: Whole, after: Whole, weight: number): boolean {
    const { least, most } = this;
    if (before === 0 && after === 0) return true;
    if (
      typeof before !== 'number' ||
      typeof after !== 'number' ||
      typeof least !== 'number' ||
      typeof most !== 'number'
    )
      return false;
    if (before < 1 || after < 1 || before > SMALL_VOLUME || after > SMALL_VOLUME) return false;
    if (weight > SMALL_WEIGHT || least < -ONE || most > ONE) return false;
    // The bounds are widened to millionths, to keep the products small.
    const below = Math.floor(least / COARSE) * weight * (2 * before + 1);
    const above = Math.ceil(most / COARSE) * weight * (2 * before - 1);
    return below >= 2 * (after - before - 1) * COARSE_ONE && above <= 2 * (after - before + 1) * COARSE_ONE;
  }

  /** Gives false, and changes nothing, if no factor would be left. */
  narrow(allowed: Allowed, line: number, id: string): boolean {
    const least = greater(this.least, allowed.least);
    const most = lesser(this.most, allowed.most);
    const gapFrom = lesser(this.gapFrom, allowed.gapFrom);
    const gapTo = greater(this.gapTo, allowed.gapTo);
    if (least > most || (least > gapFrom && most < gapTo)) return false;
    if (least === this.least && most === this.most && gapFrom === this.gapFrom && gapTo === this.gapTo) return true;
    this.least = least;
    this.most = most;
    this.gapFrom = gapFrom;
    this.gapTo = gapTo;
    this.line = line;
    this.id = id;
    return true;
  }
}

export function describeAllowed({ least, most, gapFrom, gapTo }: Allowed): string {
  const shown = (bound: Whole): string => formatScaled(add(bound, ONE), FACTOR_PLACES);
  if (least === ANY.least) return `at least ${shown(gapTo)} or at most ${shown(gapFrom)}`;
  return least === most ? shown(least) : `from ${shown(least)} to ${shown(most)}`;
}

export const exactly = (factor: Whole): Allowed => ({
  ...ANY,
  least: subtract(factor, ONE),
  most: subtract(factor, ONE),
});

/**
 * The factors with which some volume that prints as `before` prints as `after` once corrected. Both are counted in their
 * last place, and the weight, which is not 0, in hundredths. From the correction, factor - 1 = (after / before - 1) / weight.
 */
export function explaining(before: Whole, after: Whole, weight: number): Allowed {
  // Doubled, so that the half unit of rounding is whole. Turning both signs leaves the ratio as it is.
  const volume = multiply(before, before < 0 ? -2 : 2);
  const corrected = multiply(after, before < 0 || (before === 0 && after < 0) ? -2 : 2);
  const [low, high] = [subtract(corrected, 1), add(corrected, 1)];
  if (volume === 0) {
    if (corrected === 0) return ANY;
    return {
      ...ANY,
      gapFrom: subtract(0, floorOfScaled(corrected, weight)),
      gapTo: floorOfScaled(subtract(low, 1), weight),
    };
  }
  const [forLeast, forMost] = [add(volume, low < 0 ? -1 : 1), add(volume, high < 0 ? 1 : -1)];
  return {
    least: floorOfScaled(subtract(low, forLeast), multiply(forLeast, weight)),
    most: floorOfScaled(subtract(high, forMost), multiply(forMost, weight)),
    gapFrom: 0,
    gapTo: 0,
  };
}

export class FactorRanges {
  /** A subject, such as `GSP Group _A, import`, has a range for each period, from period 1. */
  readonly bySubject = new Map<string, FactorRange[]>();

  of(gspGroupId: string, direction: Direction): FactorRange[] {
    return this.ofSubject(`GSP Group ${gspGroupId}, ${direction}`);
  }

  ofSubject(subject: string): FactorRange[] {
    return getOrAdd(this.bySubject, subject, () => {
      const ranges: FactorRange[] = [];
      while (ranges.length < MOST_PERIODS) ranges.push(new FactorRange());
      return ranges;
    });
  }
}
