import type { PeriodCorrection } from '../../domain/correction.js';

/** The select list that gives a `CorrectionRow` from the table `corrections`. */
export const CORRECTION_FIELDS = `
  gsp_group_id AS "groupId", trunc(take_mwh * 1e6)::text AS take,
  trunc(unallocated_mwh * 1e6)::text AS unallocated, trunc(weighted_mwh * 1e8)::text AS weighted,
  trunc(import_factor * 1e9)::text AS "importFactor", trunc(export_factor * 1e9)::text AS "exportFactor"`;

/** Each decimal is counted in its last place. */
export type CorrectionRow = Record<'groupId' | 'importFactor' | 'exportFactor', string> &
  Record<'take' | 'unallocated' | 'weighted', string | null>;

export function asCorrection({
  importFactor,
  exportFactor,
  take,
  unallocated,
  weighted,
}: CorrectionRow): PeriodCorrection {
  return {
    importFactor: BigInt(importFactor),
    exportFactor: BigInt(exportFactor),
    take: take === null ? null : BigInt(take),
    balance:
      unallocated === null || weighted === null
        ? null
        : { unallocated: BigInt(unallocated), weighted: BigInt(weighted) },
  };
}
