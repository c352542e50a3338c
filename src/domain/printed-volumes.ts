import { ascendingGroups, present } from '../support/collections.js';
import { directionOf } from './correction.js';
import { roundCorrectedSums, roundVolumes } from './numbers/fast-rounding.js';
import { addInto, type PeriodValues, sumOf, zeros } from './numbers/period-values.js';
import type { Whole } from './numbers/whole.js';
import type { ClassVolumes, UnitVolumes } from './run-volumes.js';

/** Consumption, losses, corrected consumption, corrected losses. A class fills two and leaves two empty. */
export type FourFields<Value> = readonly [Value | null, Value | null, Value | null, Value | null];

export interface Printed<ByPeriod, Daily> {
  readonly periods: ByPeriod;
  /** Summed as printed, so that a recipient's own addition agrees. */
  readonly daily: Daily;
}

export function printedClass(
  { ccc, volumes, multipliers }: ClassVolumes,
  places: number,
): Printed<FourFields<PeriodValues>, FourFields<Whole>> {
  const before = roundVolumes(volumes, places);
  const after = roundCorrectedSums([{ volumes, multipliers, sign: 1 }], volumes.length, places);
  return ccc.componentIndicator === 'C'
    ? { periods: [before, null, after, null], daily: [sumOf(before), null, sumOf(after), null] }
    : { periods: [null, before, null, after], daily: [null, sumOf(before), null, sumOf(after)] };
}

/** Import less export, losses included: uncorrected, then corrected. */
export function printedNet(
  classes: readonly ClassVolumes[],
  periodCount: number,
  places: number,
): Printed<readonly [PeriodValues, PeriodValues], readonly [Whole, Whole]> {
  const terms = Array.from(classes, ({ ccc, volumes, multipliers }) => ({
    volumes,
    multipliers,
    sign: directionOf(ccc),
  }));
  const net = terms.reduce((totals, term) => addInto(totals, term.volumes, term.sign), zeros(periodCount));
  const before = roundVolumes(net, places);
  const after = roundCorrectedSums(terms, periodCount, places);
  return { periods: [before, after], daily: [sumOf(before), sumOf(after)] };
}

export function hasEnergy(unit: UnitVolumes): boolean {
  return unit.classes.some(({ volumes }) => volumes.some((volume) => volume !== 0));
}

/** Each class summed over BM Units of one GSP Group. */
export function summedByClass(units: readonly UnitVolumes[]): ClassVolumes[] {
  const all = units.flatMap((unit) => unit.classes);
  return Array.from(
    ascendingGroups(all, ({ ccc }) => ccc.id),
    ([, parts]) => {
      const first = present(parts[0], 'a class');
      if (parts.length === 1) return first;
      const summed = (valuesOf: (part: ClassVolumes) => PeriodValues): PeriodValues =>
        parts.reduce((totals, part) => addInto(totals, valuesOf(part)), zeros(first.volumes.length));
      return {
        ccc: first.ccc,
        volumes: summed((part) => part.volumes),
        multipliers: first.multipliers,
        msidCounts: () => summed((part) => part.msidCounts()),
      };
    },
  );
}
