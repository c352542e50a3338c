import { directionOf, EXACT_PLACES } from '../domain/correction.js';
import { formatExact } from '../domain/numbers/whole.js';
import type { ClassVolumes } from '../domain/run-volumes.js';
import type { Amounts } from '../resources/analysis.js';

/** A corrected volume in two runs, exactly. Whatever of its change is not due to volume is due to correction. */
export class Movement {
  before = 0n;
  after = 0n;
  /** The later volume, corrected as the earlier run would have corrected it. */
  afterAtOldFactors = 0n;

  /** With `net`, export counts against import. A series that only one run has changes by its volume alone. */
  add(earlier: ClassVolumes | undefined, later: ClassVolumes | undefined, index: number, net: boolean): void {
    const volume = (series: ClassVolumes | undefined): bigint => {
      const size = BigInt(series?.volumes[index] ?? 0);
      return net && series && directionOf(series.ccc) < 0 ? -size : size;
    };
    const oldMultiplier = (earlier ?? later)?.multipliers.exact[index] ?? 0n;
    const laterVolume = volume(later);
    this.before += volume(earlier) * oldMultiplier;
    this.afterAtOldFactors += laterVolume * oldMultiplier;
    this.after += laterVolume * (later?.multipliers.exact[index] ?? 0n);
  }

  get isStill(): boolean {
    return this.before === this.after && this.before === this.afterAtOldFactors;
  }

  get amounts(): Amounts {
    const shown = (value: bigint): string => formatExact(value, EXACT_PLACES);
    return {
      before: shown(this.before),
      after: shown(this.after),
      change: shown(this.after - this.before),
      dueToVolume: shown(this.afterAtOldFactors - this.before),
      dueToCorrection: shown(this.after - this.afterAtOldFactors),
    };
  }
}
