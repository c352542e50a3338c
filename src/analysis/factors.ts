import type { UsualFactors } from '../domain/correction.js';
import { FACTOR_PLACES, formatExact, formatScaled } from '../domain/numbers/whole.js';
import { settlementDay } from '../domain/settlement-day.js';
import type { RunFactors } from '../resources/runs.js';
import type { Session } from '../store/postgres/database.js';
import { loadOutline } from '../store/runs/outline.js';

export async function factorsOfRun(db: Session, runNumber: number, { least, most }: UsualFactors): Promise<RunFactors> {
  const { details, gspGroups } = await loadOutline(db, runNumber);
  const { periods } = settlementDay(details.settlementDate);
  return {
    usual: { least: formatExact(least, FACTOR_PLACES), most: formatExact(most, FACTOR_PLACES) },
    gspGroups: gspGroups.map(({ id, name, corrections }) => ({
      id,
      name,
      source: corrections[0]?.balance ? 'computed' : 'supplied',
      periods: corrections.map(({ importFactor, exportFactor }, i) => ({
        period: i + 1,
        label: periods[i]?.label ?? '',
        importFactor: formatScaled(importFactor, FACTOR_PLACES),
        exportFactor: formatScaled(exportFactor, FACTOR_PLACES),
      })),
    })),
  };
}
