// What has changed since an earlier run, from printed figures. docs/analysis.md gives the rule.

import { divideRounded, magnitude, multiply, narrow, subtract, type Whole } from '../../domain/numbers/whole.js';
import { getOrAdd } from '../../support/collections.js';
import { UnusableFiles } from '../faults.js';
import type { ClassDay, UnitDay } from './unit-days.js';

/** The factor less 1 is `correction / weighted`. */
interface FactorEvidence {
  readonly correction: Whole;
  readonly weighted: Whole;
}

function weightOf({ weight }: ClassDay): Whole {
  if (weight !== undefined) return weight;
  throw new UnusableFiles("The earlier run's layout leaves out scalingWeight, so --against cannot split a change.");
}

/** D0400 prints no factors. The class with the largest weighted volume shows one best, since rounding harms it least. */
export class EarlierFactors {
  /** By GSP Group and direction, and then by period. */
  readonly #evidence = new Map<string, FactorEvidence[]>();

  constructor(
    units: Iterable<UnitDay>,
    private readonly directionOf: (cccId: number) => 1 | -1,
  ) {
    for (const unit of units) {
      for (const day of unit.classes.values()) {
        const [best, weight, corrected] = [this.#evidenceFor(unit, day), weightOf(day), day.corrected()];
        for (const [index, volume] of day.uncorrected().entries()) {
          const weighted = multiply(volume, weight);
          if (magnitude(weighted) > magnitude(best[index]?.weighted ?? 0))
            best[index] = { weighted, correction: subtract(corrected[index] ?? 0, volume) };
        }
      }
    }
  }

  #evidenceFor({ gspGroupId }: UnitDay, { cccId }: ClassDay): FactorEvidence[] {
    return getOrAdd(this.#evidence, `${gspGroupId} ${this.directionOf(cccId)}`, () => []);
  }

  /** Of each period's change in one class, the part that is due to its volume, in watt-hours. */
  dueToVolume(unit: UnitDay, before: ClassDay, now: ClassDay): Whole[] {
    const [evidence, weight] = [this.#evidenceFor(unit, before), BigInt(weightOf(before))];
    const [volumesBefore, correctedBefore, correctedNow] = [before.uncorrected(), before.corrected(), now.corrected()];
    return now.uncorrected().map((volume, index) => {
      const [growth, factor] = [subtract(volume, volumesBefore[index] ?? 0), evidence[index]];
      if (growth === 0) return 0;
      // With no volume now, correction can have no part. With no factor to be seen, its part cannot be told.
      if (volume === 0 || (!factor && weight !== 0n))
        return subtract(correctedNow[index] ?? 0, correctedBefore[index] ?? 0);
      if (!factor) return growth;
      return narrow(
        BigInt(growth) + divideRounded(BigInt(growth) * weight * BigInt(factor.correction), BigInt(factor.weighted)),
      );
    });
  }
}
