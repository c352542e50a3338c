import { exactlyCorrected } from '../../domain/correction.js';
import { type Multipliers, roundCorrectedSums } from '../../domain/numbers/fast-rounding.js';
import { addInto, type PeriodValues, zeros } from '../../domain/numbers/period-values.js';
import type { Whole } from '../../domain/numbers/whole.js';
import { getOrAdd } from '../../support/collections.js';

/** A sum of corrected volumes, kept exact. Volumes that share their multipliers are added before they are multiplied. */
class ExactSum {
  readonly #volumes = new Map<Multipliers, Whole[]>();

  add(volumes: PeriodValues, multipliers: Multipliers, sign: 1 | -1): void {
    addInto(
      getOrAdd(this.#volumes, multipliers, () => zeros(volumes.length)),
      volumes,
      sign,
    );
  }

  rounded(periodCount: number, places: number): PeriodValues {
    return roundCorrectedSums(
      [...this.#volumes].map(([multipliers, volumes]) => ({ volumes, multipliers, sign: 1 })),
      periodCount,
      places,
    );
  }

  exactAt(index: number): bigint {
    let sum = 0n;
    for (const [{ exact }, volumes] of this.#volumes) sum += exactlyCorrected(volumes[index] ?? 0, exact[index] ?? 0n);
    return sum;
  }
}

/** What makes one row for the day, or one for each of its periods. */
export class RowSums {
  readonly uncorrected: Whole[];
  readonly corrected = new ExactSum();
  /** These are the corrected volumes of the run that it is held against. */
  readonly before = new ExactSum();
  /** As in a comparison, these are the later volumes, corrected as the earlier run would have corrected them. */
  readonly atOldFactors = new ExactSum();

  constructor(periodCount: number) {
    this.uncorrected = zeros(periodCount);
  }
}
