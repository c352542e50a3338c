// The totals that are import less export: a unit's day, and the supplier's deemed take.

import { sumOf } from '../../domain/numbers/period-values.js';
import { abs, powerOfTen, VOLUME_PLACES } from '../../domain/numbers/whole.js';
import { inMwh } from '../../flows/checking/tallies.js';
import { SEZ, UNIT_DAILY } from '../../flows/d0400/layout.js';
import { type KeyedRecord, numbersOf } from '../../flows/keyed/keyed-record.js';
import { groupBy } from '../../support/collections.js';
import type { Directions } from '../directions.js';
import type { DipReport } from '../report.js';
import { DEEMED_TAKE_ID } from '../structure.js';
import { CORRECTED, classOf, type ReportFault, UNCORRECTED, unitOf, valueAt, withId } from './figures.js';

/** Each class of unknown direction doubles the totals that a unit might have. With more, its totals are not checked. */
const MOST_UNKNOWN_CLASSES = 12;

interface Net {
  readonly uncorrected: bigint;
  readonly corrected: bigint;
  /** The directions that it supposes, for classes whose own are not known. */
  readonly supposed: readonly (readonly [number, 1 | -1])[];
}

const dayOf = (series: KeyedRecord, names: readonly string[]): bigint =>
  BigInt(sumOf(names.flatMap((name) => numbersOf(series, name)?.values.map((value) => value ?? 0) ?? [])));

/** Each total that the classes might have. There is one if every direction is known. */
function possibleNets(classes: readonly KeyedRecord[], directions: Directions): Net[] | undefined {
  let nets: Net[] = [{ uncorrected: 0n, corrected: 0n, supposed: [] }];
  for (const series of classes) {
    const [cccId, uncorrected, corrected] = [classOf(series), dayOf(series, UNCORRECTED), dayOf(series, CORRECTED)];
    if (uncorrected === 0n && corrected === 0n) continue;
    const known = directions.get(cccId);
    if (!known && nets.length >= 2 ** MOST_UNKNOWN_CLASSES) return undefined;
    nets = nets.flatMap((net) =>
      (known ? [known] : ([1, -1] as const)).map((sign) => ({
        uncorrected: net.uncorrected + BigInt(sign) * uncorrected,
        corrected: net.corrected + BigInt(sign) * corrected,
        supposed: known ? net.supposed : [...net.supposed, [cccId, sign] as const],
      })),
    );
  }
  return nets;
}

const printedValues = (classes: readonly KeyedRecord[]): number =>
  classes
    .flatMap((series) => CORRECTED.flatMap((name) => numbersOf(series, name)?.values ?? []))
    .filter((value) => value !== null).length;

/** A unit's daily totals are its classes' import less export. Directions that alone explain them go into `directions`. */
export function checkUnitTotals(report: DipReport, directions: Directions, fault: ReportFault): void {
  const classesByUnit = groupBy(withId(report, SEZ.id), unitOf);
  for (const total of withId(report, UNIT_DAILY.id)) {
    const classes = classesByUnit.get(unitOf(total)) ?? [];
    const nets = possibleNets(classes, directions);
    if (!nets) continue;
    // An uncorrected volume is exact. Each corrected one, and each period of the total, may be half a unit out.
    const halves = BigInt(printedValues(classes) + (classes[0]?.periods?.length ?? 0));
    const fitsBefore = (net: Net): boolean => net.uncorrected === BigInt(valueAt(total, 'uncorrectedTotal'));
    const fitsAfter = (net: Net): boolean =>
      2n * abs(net.corrected - BigInt(valueAt(total, 'correctedTotal'))) <= halves;
    const [fitting, another] = nets.filter((net) => fitsBefore(net) && fitsAfter(net));
    if (fitting && !another) for (const [cccId, sign] of fitting.supposed) directions.set(cccId, sign);
    if (fitting) continue;
    const nearest = nets.find(fitsBefore) ?? nets.find(fitsAfter) ?? (nets.length === 1 ? nets[0] : undefined);
    const describe = (sum: bigint | undefined): string =>
      sum === undefined
        ? "the unit's classes do not add up to it, whichever of them are export"
        : `the unit's classes, import less export, add up to ${inMwh(sum)}`;
    if (!nearest || !fitsBefore(nearest)) fault(report, total, describe(nearest?.uncorrected), 'uncorrectedTotal');
    if (!nearest || !fitsAfter(nearest)) fault(report, total, describe(nearest?.corrected), 'correctedTotal');
  }
}

/** Holds a REP-004 to all the supplier's classes in its GSP Group, as `source` has them, if their directions are known. */
export function checkDeemedTake(
  report: DipReport,
  source: string,
  classes: readonly KeyedRecord[],
  directions: Directions,
  fault: ReportFault,
): void {
  const [take] = withId(report, DEEMED_TAKE_ID);
  const byPeriod = new Map(take?.periods?.map((period, index) => [period, { index, sum: 0n, halves: 1n }]));
  for (const series of classes) {
    const sign = directions.get(classOf(series));
    for (const name of CORRECTED) {
      const column = numbersOf(series, name);
      // An edition may leave the field out.
      if (!column) return;
      const unit = powerOfTen(VOLUME_PLACES - column.places);
      for (const [index, value] of column.values.entries()) {
        const net = byPeriod.get(series.periods?.[index] ?? 0);
        if (value === null || !net) continue;
        if (!sign && value !== 0) return;
        net.sum += BigInt(value) * unit * BigInt(sign ?? 0);
        net.halves += unit;
      }
    }
  }
  for (const { index, sum, halves } of byPeriod.values()) {
    if (take && 2n * abs(sum - BigInt(valueAt(take, 'deemedTake', index))) > halves)
      fault(
        report,
        take,
        `the corrected volumes in ${source}, import less export, add up to ${inMwh(sum)}`,
        'deemedTake',
        index,
      );
  }
}
