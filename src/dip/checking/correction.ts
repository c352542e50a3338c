import { EXACT_PLACES, exactlyCorrected, roundCorrected, UNIT_FACTOR } from '../../domain/correction.js';
import {
  abs,
  FACTOR_PLACES,
  formatScaled,
  powerOfTen,
  VOLUME_PLACES,
  WEIGHT_PLACES,
} from '../../domain/numbers/whole.js';
import { SEZ } from '../../flows/d0400/layout.js';
import { numbersOf } from '../../flows/keyed/keyed-record.js';
import { getOrAdd, groupBy } from '../../support/collections.js';
import type { Directions } from '../directions.js';
import type { DipReport, ReportRecord } from '../report.js';
import { FACTORS_ID } from '../structure.js';
import { CORRECTED, classOf, type ReportFault, UNCORRECTED, valueAt, withId } from './figures.js';

/** An exact half may have been rounded either way. */
const HALF_LAST_PLACE = powerOfTen(EXACT_PLACES - VOLUME_PLACES) / 2n;
const LAST_PLACE = 2n * HALF_LAST_PLACE;

const multiplierOf = (factor: bigint, weight: number): bigint =>
  UNIT_FACTOR * powerOfTen(WEIGHT_PLACES) + (factor - UNIT_FACTOR) * BigInt(weight);

interface Miss {
  readonly series: ReportRecord;
  readonly name: string;
  readonly index: number;
  readonly exact: bigint;
  readonly factor: bigint;
}

/** One direction's factors, by period, with the multipliers that they give each weight. */
class Factors {
  readonly #byPeriod: Map<number, bigint>;
  readonly #multipliers = new Map<number, Map<number, bigint>>();

  constructor(record: ReportRecord | undefined, name: string) {
    this.#byPeriod = new Map(record?.periods?.map((period, index) => [period, BigInt(valueAt(record, name, index))]));
  }

  /** The corrected volumes that do not follow from these factors. */
  *misses(all: readonly ReportRecord[]): Generator<Miss> {
    for (const series of all) {
      const weight = Number(valueAt(series.parent, 'scalingWeight'));
      const multipliers = getOrAdd(
        this.#multipliers,
        weight,
        () => new Map([...this.#byPeriod].map(([period, factor]) => [period, multiplierOf(factor, weight)])),
      );
      for (const [field, name] of CORRECTED.entries()) {
        const [before, after] = [numbersOf(series, UNCORRECTED[field] ?? '')?.values, numbersOf(series, name)?.values];
        for (const [index, period] of series.periods?.entries() ?? []) {
          const [volume, corrected, multiplier] = [before?.[index] ?? 0, after?.[index] ?? 0, multipliers.get(period)];
          if (multiplier === undefined || (volume === 0 && corrected === 0)) continue;
          const exact = exactlyCorrected(volume, multiplier);
          if (abs(exact - BigInt(corrected) * LAST_PLACE) > HALF_LAST_PLACE)
            yield { series, name, index, exact, factor: this.#byPeriod.get(period) ?? 0n };
        }
      }
    }
  }

  /** It stops counting at `most`. */
  countMisses(all: readonly ReportRecord[], most = Number.POSITIVE_INFINITY): number {
    let count = 0;
    for (const misses = this.misses(all); count < most && !misses.next().done; ) count++;
    return count;
  }
}

/**
 * Each corrected volume follows from its volume, its weight and its direction's factor. A class that is not in
 * `directions` must fit one direction all day, in every unit, and is added to it if the other direction does not fit.
 */
export function checkCorrection(report: DipReport, directions: Directions, fault: ReportFault): void {
  const [factors] = withId(report, FACTORS_ID);
  if (!factors) return;
  const [imports, exports] = [new Factors(factors, 'importFactor'), new Factors(factors, 'exportFactor')];
  for (const [cccId, all] of groupBy(withId(report, SEZ.id), classOf)) {
    let direction = directions.get(cccId);
    if (!direction) {
      const importMisses = imports.countMisses(all);
      const exportMisses = exports.countMisses(all, importMisses + 1);
      direction = exportMisses < importMisses ? -1 : 1;
      if (importMisses !== exportMisses && Math.min(importMisses, exportMisses) === 0) directions.set(cccId, direction);
      if (Math.min(importMisses, exportMisses) === 0) continue;
    }
    const which = `${direction === 1 ? 'import' : 'export'} factor`;
    const other = directions.has(cccId) ? '' : "; nor does the other direction's factor fit the class all day";
    for (const { series, name, index, exact, factor } of (direction === 1 ? imports : exports).misses(all)) {
      const expected = formatScaled(roundCorrected(exact, VOLUME_PLACES), VOLUME_PLACES);
      fault(
        report,
        series,
        `its volume and weight, and the ${which} ${formatScaled(factor, FACTOR_PLACES)}, give ${expected}${other}`,
        name,
        index,
      );
    }
  }
}
