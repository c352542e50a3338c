// What is kept of a run's volumes for screening and for sums over many days: about a twentieth of them.

import { byId, present, sortedBy } from '../support/collections.js';
import { sha256Of } from '../support/digest.js';
import { directionName, directionOf } from './correction.js';
import type { RunName } from './current-run.js';
import { type PeriodValues, sumOf, zeros } from './numbers/period-values.js';
import { add, multiply, type Whole } from './numbers/whole.js';
import type { RunOutline, Series } from './run.js';
import { type BmUnit, type Ccc, MARKET_SEGMENTS, type MarketSegment } from './standing-data.js';

/** What is summed for each market segment, over the whole day. */
export const MEASURES = ['import', 'export', 'msids'] as const;
export type Measure = (typeof MEASURES)[number];

export const SEGMENT_VALUES = MARKET_SEGMENTS.length * MEASURES.length;

const segmentIndex = (segment: MarketSegment, measure: Measure): number =>
  MARKET_SEGMENTS.indexOf(segment) * MEASURES.length + MEASURES.indexOf(measure);

/** A BM Unit's classes summed, losses included. */
export interface UnitSummary {
  readonly id: string;
  readonly supplierId: string;
  readonly gspGroupId: string;
  readonly imports: PeriodValues;
  readonly exports: PeriodValues;
  readonly segments: PeriodValues;
}

/** A unit's summary with the sums of volume times weight, from which the exact corrected volume follows. */
export interface WeightedUnitSummary extends UnitSummary {
  readonly weightedImports: PeriodValues;
  readonly weightedExports: PeriodValues;
}

export interface RunSummary<Unit = UnitSummary> extends RunName {
  /** These are all the suppliers that are effective on the day. */
  readonly supplierIds: readonly string[];
  /** These are the units that have a volume row. */
  readonly units: readonly Unit[];
}

function addWeighted(totals: Whole[], weighted: Whole[], volumes: PeriodValues, weight: number): void {
  for (let i = 0; i < totals.length; i++) {
    const volume = volumes[i] ?? 0;
    totals[i] = add(totals[i] ?? 0, volume);
    weighted[i] = add(weighted[i] ?? 0, multiply(volume, weight));
  }
}

/** The mean is rounded up, so that a meter that is there for part of the day counts. */
const meanOf = (counts: PeriodValues): number => Math.ceil(Number(sumOf(counts)) / counts.length);

/** It builds a run's summary from the run's series, which it is given a BM Unit at a time. */
export class Summariser {
  readonly summary: RunSummary<WeightedUnitSummary>;
  readonly #summaries: WeightedUnitSummary[] = [];
  readonly #units: Map<string, BmUnit>;
  readonly #cccs: Map<number, Ccc>;

  constructor({ details, suppliers, cccs }: RunOutline, bmUnits: readonly BmUnit[]) {
    const { runNumber, settlementDate, settlementCode } = details;
    this.summary = {
      runNumber,
      settlementDate,
      settlementCode,
      supplierIds: suppliers.map(({ id }) => id),
      units: this.#summaries,
    };
    this.#units = byId(bmUnits);
    this.#cccs = byId(cccs);
  }

  add(own: readonly Series[]): void {
    if (!own[0]) return;
    const { id, supplierId, gspGroupId } = present(this.#units.get(own[0].ownerId), 'a BM Unit');
    const count = own[0].volumes.length;
    const [imports, exports, weightedImports, weightedExports] = [
      zeros(count),
      zeros(count),
      zeros(count),
      zeros(count),
    ];
    const segments = zeros(SEGMENT_VALUES);
    const addTo = (index: number, value: Whole): void => {
      segments[index] = add(segments[index] ?? 0, value);
    };
    for (const { cccId, volumes, msidCounts } of own) {
      const ccc = present(this.#cccs.get(cccId), 'a class');
      if (directionOf(ccc) > 0) addWeighted(imports, weightedImports, volumes, ccc.scalingWeight);
      else addWeighted(exports, weightedExports, volumes, ccc.scalingWeight);
      addTo(segmentIndex(ccc.marketSegment, directionName(ccc)), sumOf(volumes));
      // A class of losses counts the same meters again.
      if (ccc.componentIndicator === 'C') addTo(segmentIndex(ccc.marketSegment, 'msids'), meanOf(msidCounts));
    }
    this.#summaries.push({ id, supplierId, gspGroupId, imports, exports, segments, weightedImports, weightedExports });
  }
}

export function summaryOf(
  outline: RunOutline,
  bmUnits: readonly BmUnit[],
  unitSeries: Iterable<readonly Series[]>,
): RunSummary<WeightedUnitSummary> {
  const summariser = new Summariser(outline, bmUnits);
  for (const own of unitSeries) summariser.add(own);
  return summariser.summary;
}

const UNITS_DIGESTED = 16;

/** Gives digests of the largest BM Units' imports, by which a run of any date that has the same volumes can be found. */
export function digestsOf({ units }: RunSummary): string[] {
  const sized = units.map((unit) => ({ unit, size: Number(sumOf(unit.imports)) })).filter(({ size }) => size > 0);
  return sortedBy(
    sized,
    ({ size }) => -size,
    ({ unit }) => unit.id,
  )
    .slice(0, UNITS_DIGESTED)
    .map(({ unit }) => sha256Of(`${unit.id} ${unit.imports}`).slice(0, 16));
}
