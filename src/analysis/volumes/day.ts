import { roundVolumes } from '../../domain/numbers/fast-rounding.js';
import { settlementDay } from '../../domain/settlement-day.js';
import type { Caller } from '../../resources/callers.js';
import type { Database } from '../../store/postgres/database.js';
import { unknownInRuns } from '../../store/runs/outline.js';
import { runsWithoutSummary } from '../../store/runs/summaries.js';
import { ascendingGroups } from '../../support/collections.js';
import { type GroupedRow, Grouping, type UnitIds } from '../../volumes/grouping.js';
import { type PrintedRow, rowWriter, type TableShape } from '../../volumes/table.js';
import { printedPlaces, suppliersInScope } from '../scope.js';
import { RowSums } from './exact-sum.js';
import { type DaySource, type DayTask, fromSeries, fromSummary } from './sources.js';

/** A long day is made in parts of about this many rows. */
const ROWS_IN_A_PART = 20_000;
/** A large BM Unit has about this many classes. */
const CLASSES_IN_A_UNIT = 60;

export interface PartTask extends DayTask, TableShape {
  /** Earlier parts have covered this many sets of units. The units of a set share their rows. */
  readonly skip: number;
}

export interface DayPart {
  readonly text: Uint8Array;
  /** It is the next part's `skip`, and undefined after the day's last. */
  readonly next: number | undefined;
}

function printed({ keys, sums }: GroupedRow<RowSums>, places: number): PrintedRow {
  return {
    keys,
    uncorrected: roundVolumes(sums.uncorrected, places),
    corrected: sums.corrected.rounded(sums.uncorrected.length, places),
    changeAt(index) {
      const before = sums.before.exactAt(index);
      return { total: sums.corrected.exactAt(index) - before, dueToVolume: sums.atOldFactors.exactAt(index) - before };
    },
  };
}

/** It adds up the units of one part, and gives the next part's `skip`. */
async function addPart<Unit extends UnitIds>(
  source: DaySource<Unit>,
  { by, skip }: PartTask,
  periodCount: number,
  grouping: Grouping<RowSums>,
): Promise<number | undefined> {
  // Units that share their rows stay together, so that each row is made in one part.
  const sets = ascendingGroups(source.units, (unit) => grouping.sortKeyOf(unit)).map(([, units]) => units);
  const rowsInASet = (by.includes('period') ? periodCount : 1) * (by.includes('ccc') ? CLASSES_IN_A_UNIT : 1);
  const end = skip + Math.ceil(ROWS_IN_A_PART / rowsInASet);
  await source.addUp(sets.slice(skip, end).flat(), grouping);
  return end < sets.length ? end : undefined;
}

async function isAnyInRun(db: Database, task: PartTask, supplierIds: readonly string[]): Promise<boolean> {
  for (const supplier of supplierIds)
    if (!(await unknownInRuns(db, [task.run.runNumber], [supplier], { ...task, supplier }))) return true;
  return false;
}

/** Some of one date's rows, as text. Sums that need no class and no earlier run come from the summary, and never from the archive. */
export async function volumesOfDay(db: Database, caller: Caller, task: PartTask): Promise<DayPart> {
  const { runNumber, settlementDate } = task.run;
  const supplierIds = suppliersInScope(caller, task) ?? [];
  const needsSeries =
    task.by.includes('ccc') || task.ccc !== undefined || (task.against?.runNumber ?? runNumber) !== runNumber;
  const [places, unsummarised] = await Promise.all([
    printedPlaces(db, runNumber, supplierIds.length === 1 ? supplierIds[0] : undefined),
    needsSeries ? [] : runsWithoutSummary(db, [runNumber]),
  ]);
  const periodCount = settlementDay(settlementDate).periods.length;
  const grouping = new Grouping(task.by, () => new RowSums(periodCount));
  const next = await (needsSeries || unsummarised.length > 0
    ? addPart(await fromSeries(db, caller, task), task, periodCount, grouping)
    : addPart(await fromSummary(db, caller, task), task, periodCount, grouping));
  if (grouping.lacksDayRow && (await isAnyInRun(db, task, supplierIds))) grouping.addDayRow();
  const write = rowWriter(task, task, places);
  return { text: Buffer.concat(grouping.rows.map((row) => write(printed(row, places)))), next };
}
