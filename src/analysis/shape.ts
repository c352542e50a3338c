import type { Direction } from '../domain/correction.js';
import { type PeriodValues, sumOf } from '../domain/numbers/period-values.js';
import { settlementDay } from '../domain/settlement-day.js';
import type { RunSummary } from '../domain/summary.js';
import type { Caller } from '../resources/callers.js';
import { Problem } from '../resources/problems.js';
import type { RunShape } from '../resources/screening.js';
import { asMwh } from '../screening/phrases.js';
import { daySum, isInScope, medianOf, type Scope, totalOf, volumesIn } from '../screening/rule.js';
import type { Database } from '../store/postgres/database.js';
import { getScreening } from '../store/runs/screenings.js';
import { loadSummary, summarisedRuns } from '../store/runs/summaries.js';
import { byId, sortedBy } from '../support/collections.js';
import { requirePeriod } from './scope.js';

const UNITS_LISTED = 20;

export interface ShapeQuery extends Omit<Scope, 'segment'> {
  readonly runNumber: number;
  readonly period?: number;
  readonly measure: Direction;
}

function daySeries(run: RunSummary): RunShape['run'] {
  const { runNumber, settlementDate, settlementCode, units } = run;
  const [imports, exports] = [daySum(run, units, 'import'), daySum(run, units, 'export')];
  const periods = settlementDay(settlementDate).periods.map(({ id, label }, i) => ({
    period: id,
    label,
    importMwh: asMwh(imports[i] ?? 0),
    exportMwh: asMwh(exports[i] ?? 0),
  }));
  return {
    runNumber,
    settlementDate,
    settlementCode,
    importMwh: asMwh(sumOf(imports)),
    exportMwh: asMwh(sumOf(exports)),
    periods,
  };
}

/** What screening saw: uncorrected volumes, from the summaries alone. */
export async function shapeOfRun(
  db: Database,
  _caller: Caller,
  { runNumber, period, measure, ...scope }: ShapeQuery,
): Promise<RunShape> {
  const { comparedWith } = await getScreening(db, runNumber);
  const names = await summarisedRuns(db, [runNumber, ...comparedWith]);
  const summaries = await Promise.all(
    names.map(async (name) => {
      const summary = await loadSummary(db, name, scope.supplier);
      return { ...summary, units: summary.units.filter((unit) => isInScope(unit, scope)) };
    }),
  );
  const run = summaries.find((each) => each.runNumber === runNumber);
  if (!run) throw new Problem('unavailable', `Run ${runNumber} is still being summarised.`);
  const comparators = summaries.filter((each) => each !== run);
  const label = period ? requirePeriod(settlementDay(run.settlementDate), period).label : undefined;
  // Periods are matched by the clock, since their numbers differ on a day when the clocks change.
  const sizesIn = ({ settlementDate, units }: RunSummary): Map<string, number> | undefined => {
    const index = settlementDay(settlementDate).periods.findIndex((each) => each.label === label);
    if (period && index < 0) return undefined;
    const sizeOf = (values: PeriodValues): number => (period ? Number(values[index] ?? 0) : totalOf(values));
    return new Map(units.map((unit) => [unit.id, sizeOf(volumesIn(unit, measure))]));
  };
  const [own, others] = [sizesIn(run), comparators.flatMap((each) => sizesIn(each) ?? [])];
  const units = [...byId([...comparators, run].flatMap((each) => each.units)).values()].map(
    ({ id, supplierId, gspGroupId }) => ({
      id,
      supplier: supplierId,
      gspGroup: gspGroupId,
      found: own?.get(id) ?? 0,
      expected: medianOf(others.map((each) => each.get(id) ?? 0)),
    }),
  );
  const bmUnits = sortedBy(units, ({ found, expected }) => -Math.abs(found - expected))
    .slice(0, UNITS_LISTED)
    .map(({ found, expected, ...unit }) => ({
      ...unit,
      foundMwh: asMwh(found),
      expectedMwh: others.length > 0 ? asMwh(expected) : null,
    }));
  return { run: daySeries(run), comparators: comparators.map(daySeries), bmUnits };
}
