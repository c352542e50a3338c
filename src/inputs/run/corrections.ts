import {
  balanceOf,
  describeUsual,
  type Factors,
  factorsFrom,
  type PeriodCorrection,
  type UsualFactors,
} from '../../domain/correction.js';
import { FACTOR_PLACES, formatScaled } from '../../domain/numbers/whole.js';
import { namePeriods } from '../../domain/settlement-day.js';
import { present } from '../../support/collections.js';
import type { Diagnostics } from '../diagnostics.js';
import type { GroupTable } from './takes-and-factors.js';
import type { ClassTotal } from './volume-grid.js';

export interface GroupInputs {
  readonly takes: GroupTable<bigint> | undefined;
  readonly factors: GroupTable<Factors> | undefined;
  readonly range: UsualFactors;
}

function warnOf(
  groupId: string,
  file: string,
  corrections: readonly PeriodCorrection[],
  range: UsualFactors,
  diagnostics: Diagnostics,
): void {
  const beyond = (factor: bigint): bigint => (factor < range.least ? range.least - factor : factor - range.most);
  const place = { file, line: null, column: null };
  const periodsWhere = (test: (correction: PeriodCorrection) => boolean): number[] =>
    corrections.flatMap((correction, i) => (test(correction) ? [i + 1] : []));
  const both = (factors: Factors): bigint[] => [factors.importFactor, factors.exportFactor];
  const unusual = periodsWhere((each) => both(each).some((factor) => beyond(factor) > 0n));
  if (unusual.length > 0) {
    const furthest = corrections.flatMap(both).reduce((a, b) => (beyond(b) > beyond(a) ? b : a));
    const message = `GSP Group ${groupId} has a factor outside ${describeUsual(range)} in ${namePeriods(unusual)}; the furthest is ${formatScaled(furthest, FACTOR_PLACES)}`;
    diagnostics.warn(place, 'factor-out-of-range', message);
  }
  const weightless = periodsWhere(({ balance }) => balance?.weighted === 0n);
  if (weightless.length > 0) {
    const message = `GSP Group ${groupId} has a weighted volume of 0 in ${namePeriods(weightless)}, so its factors there are 1`;
    diagnostics.warn(place, 'zero-weighted-volume', message);
  }
}

/** A group's factors for each period: as supplied, or else computed from its takes. */
export function correctionsOf(
  groupId: string,
  periodCount: number,
  totals: readonly ClassTotal[],
  inputs: GroupInputs,
  diagnostics: Diagnostics,
): PeriodCorrection[] {
  const takes = inputs.takes?.groups.get(groupId);
  const supplied = inputs.factors?.groups.get(groupId);
  const corrections = Array.from({ length: periodCount }, (_, i): PeriodCorrection => {
    const take = takes?.get(i + 1)?.value ?? null;
    const factors = supplied?.get(i + 1)?.value;
    if (factors) return { ...factors, take, balance: null };
    const volumes = totals.map(({ ccc, volumes }) => ({ ccc, volume: volumes[i] ?? 0 }));
    const balance = balanceOf(present(take, `the take of ${groupId}`), volumes);
    return { ...factorsFrom(balance), take, balance };
  });
  warnOf(groupId, (supplied ? inputs.factors : inputs.takes)?.file ?? '', corrections, inputs.range, diagnostics);
  return corrections;
}
