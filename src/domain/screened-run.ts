import { groupBy } from '../support/collections.js';
import { type Factors, type PeriodCorrection, UNIT_FACTOR } from './correction.js';
import { addInto, type PeriodValues, zeros } from './numbers/period-values.js';
import { divideRounded, narrow, powerOfTen, WEIGHT_PLACES } from './numbers/whole.js';
import type { BmUnit, Ccc } from './standing-data.js';
import type { RunSummary, WeightedUnitSummary } from './summary.js';

/** The part of a class that decides how its volumes are corrected and reported. */
export type ClassTerms = Pick<Ccc, 'id' | 'scalingWeight' | 'measurementQuantity' | 'componentIndicator'>;

export type UnitRegistration = Pick<BmUnit, 'id' | 'supplierId' | 'gspGroupId'>;

/** What correction does to a GSP Group. Each list has a value for each period. */
export interface GroupCorrection {
  readonly id: string;
  readonly factors: readonly Factors[];
  /** False if the run supplied the factors. */
  readonly isFromTakes: boolean;
  /** The corrected import less the uncorrected, in watt-hours. */
  readonly movedImports: PeriodValues;
  readonly movedExports: PeriodValues;
}

/** All that screening reads of a run. It is plain data, so that it can be passed to a thread. */
export interface ScreenedRun extends RunSummary {
  readonly gspGroups: readonly GroupCorrection[];
  /** Units without volumes are here too. */
  readonly bmUnits: readonly UnitRegistration[];
  readonly cccs: readonly ClassTerms[];
}

/** The part of a run's outline that screening needs. */
export interface CorrectionTerms {
  readonly gspGroups: readonly { readonly id: string; readonly corrections: readonly PeriodCorrection[] }[];
  readonly cccs: readonly ClassTerms[];
}

function movedBy(factors: readonly bigint[], weightedVolumes: readonly PeriodValues[]): PeriodValues {
  const totals = zeros(factors.length);
  for (const each of weightedVolumes) addInto(totals, each);
  return factors.map((factor, i) =>
    narrow(divideRounded((factor - UNIT_FACTOR) * BigInt(totals[i] ?? 0), UNIT_FACTOR * powerOfTen(WEIGHT_PLACES))),
  );
}

/** Makes what screening reads, from the parts of a run that has been checked or stored. */
export function toScreenedRun(
  outline: CorrectionTerms,
  bmUnits: readonly UnitRegistration[],
  summary: RunSummary<WeightedUnitSummary>,
): ScreenedRun {
  const unitsByGroup = groupBy(summary.units, (unit) => unit.gspGroupId);
  const gspGroups = outline.gspGroups.map(({ id, corrections }) => {
    const units = unitsByGroup.get(id) ?? [];
    return {
      id,
      factors: corrections.map(({ importFactor, exportFactor }) => ({ importFactor, exportFactor })),
      isFromTakes: corrections.some(({ balance }) => balance !== null),
      movedImports: movedBy(
        corrections.map((each) => each.importFactor),
        units.map((unit) => unit.weightedImports),
      ),
      movedExports: movedBy(
        corrections.map((each) => each.exportFactor),
        units.map((unit) => unit.weightedExports),
      ),
    };
  });
  const units = summary.units.map(({ weightedImports, weightedExports, ...unit }) => unit);
  return { ...summary, units, gspGroups, bmUnits, cccs: outline.cccs };
}
