import { roundVolumes } from '../../domain/numbers/fast-rounding.js';
import { sumOf } from '../../domain/numbers/period-values.js';
import type { Whole } from '../../domain/numbers/whole.js';
import { formatScaled } from '../../domain/numbers/whole.js';
import { settlementDay } from '../../domain/settlement-day.js';
import type { Caller } from '../../resources/callers.js';
import type { Database } from '../../store/postgres/database.js';
import { unknownInRuns } from '../../store/runs/outline.js';
import { runsWithoutSummary } from '../../store/runs/summaries.js';
import { ascendingGroups, getOrAdd, sortedBy } from '../../support/collections.js';
import { printedPlaces, suppliersInScope } from '../scope.js';
import { RowSums } from './exact-sum.js';
import type { VolumeFormat } from './row-text.js';
import { cellWriters, formatChange, keyDimensions, volumeColumns } from './row-text.js';
import type { DaySource, DayTask, Owner, RowOf } from './sources.js';
import { fromSeries, fromSummary } from './sources.js';

/** A part ends with the owner that takes it past this many rows. */
const ROWS_IN_A_PART = 20_000;
/** About what a large BM Unit has. */
const CLASSES_IN_A_UNIT = 60;

export interface PartTask extends DayTask {
  readonly format: VolumeFormat;
  /** Whether the rows have the columns of a change, even if this date has no run to be held against. */
  readonly hasAgainst: boolean;
  /** The owners that earlier parts have covered. */
  readonly skip: number;
}

export interface DayPart {
  readonly text: Uint8Array;
  /** The next part's `skip`; undefined after the day's last. */
  readonly next: number | undefined;
}

interface Row {
  readonly keys: readonly (string | number)[];
  readonly sums: RowSums;
}

function changesOf(
  { run, against }: PartTask,
  { corrected, before, atOldFactors }: RowSums,
  indexes: readonly number[],
): (string | number)[] {
  if (!against) return [];
  const [now = 0n, then = 0n, atOld = 0n] = [corrected, before, atOldFactors].map((sum) =>
    against.runNumber === run.runNumber ? 0n : indexes.reduce((total, index) => total + sum.exactAt(index), 0n),
  );
  return [against.runNumber, ...[now - then, atOld - then, now - atOld].map(formatChange)];
}

function textOf(task: PartTask, rows: readonly Row[], places: number): Uint8Array {
  const { run, by, format, hasAgainst } = task;
  const { periods } = settlementDay(run.settlementDate);
  const writers = cellWriters(volumeColumns(by, hasAgainst), format);
  const written = (values: readonly (string | number)[], from: number, to = from + values.length): string => {
    let text = '';
    for (let column = from; column < to; column++) text += writers[column]?.(values[column - from]);
    return text;
  };
  const keyColumns = 3 + keyDimensions(by).length;
  const periodTexts = by.includes('period')
    ? periods.map(({ id, start }) => written([id, start], keyColumns))
    : undefined;
  const chunks = rows.map(({ keys, sums }) => {
    const start = written([run.settlementDate, run.settlementCode, run.runNumber, ...keys], 0);
    const [before, after] = [roundVolumes(sums.uncorrected, places), sums.corrected.rounded(periods.length, places)];
    const figures = (uncorrected: Whole, corrected: Whole, indexes: readonly number[]): string =>
      written(
        [formatScaled(uncorrected, places), formatScaled(corrected, places), ...changesOf(task, sums, indexes)],
        keyColumns + (periodTexts ? 2 : 0),
        writers.length,
      );
    // A day's figure is the sum of its periods as printed.
    const text =
      periodTexts?.map((period, i) => start + period + figures(before[i] ?? 0, after[i] ?? 0, [i])).join('') ??
      start + figures(sumOf(before), sumOf(after), [...periods.keys()]);
    return Buffer.from(text, 'latin1');
  });
  return Buffer.concat(chunks);
}

async function partFrom<Unit extends Owner>(source: DaySource<Unit>, task: PartTask, places: number): Promise<DayPart> {
  const { by, skip } = task;
  const dimensions = keyDimensions(by);
  const periodCount = settlementDay(task.run.settlementDate).periods.length;
  const keysOf = (unit: Owner, ccc = 0): (string | number)[] =>
    dimensions.map((each) => ({ supplier: unit.supplierId, gspGroup: unit.gspGroupId, bmUnit: unit.id, ccc })[each]);
  // An owner's units share all their keys but the class, so each row is made in one part.
  const owners = ascendingGroups(source.units, (unit) => keysOf(unit).join(' ')).map(([, units]) => units);
  const rowsOfOwner = (by.includes('period') ? periodCount : 1) * (by.includes('ccc') ? CLASSES_IN_A_UNIT : 1);
  const end = skip + Math.ceil(ROWS_IN_A_PART / rowsOfOwner);
  const rows = new Map<string, Row>();
  const rowOf: RowOf = (unit, ccc) => {
    const keys = keysOf(unit, ccc);
    return getOrAdd(
      rows,
      keys.map((key) => (typeof key === 'number' ? String(key).padStart(3) : key)).join(' '),
      () => ({ keys, sums: new RowSums(periodCount) }),
    ).sums;
  };
  await source.addUp(owners.slice(skip, end).flat(), rowOf);
  return {
    text: textOf(
      task,
      sortedBy(rows, ([key]) => key).map(([, row]) => row),
      places,
    ),
    next: end < owners.length ? end : undefined,
  };
}

/** Some of one date's rows, as text. Sums that need no class and no earlier run come from the summary, and never from the archive. */
export async function volumesOfDay(db: Database, caller: Caller, task: PartTask): Promise<DayPart> {
  const { runNumber } = task.run;
  const supplierId = suppliersInScope(caller, task)?.[0];
  const needsSeries =
    task.by.includes('ccc') || task.ccc !== undefined || (task.against?.runNumber ?? runNumber) !== runNumber;
  const [places, unsummarised] = await Promise.all([
    printedPlaces(db, runNumber, supplierId),
    needsSeries ? [] : runsWithoutSummary(db, [runNumber]),
  ]);
  const part = await (needsSeries || unsummarised.length > 0
    ? partFrom(await fromSeries(db, caller, task), task, places)
    : partFrom(await fromSummary(db, caller, task), task, places));
  // A supplier that is open but idle has a day of zeros, and not a day that looks missing.
  const isIdle =
    part.text.length === 0 &&
    keyDimensions(task.by).length === 0 &&
    supplierId !== undefined &&
    !(await unknownInRuns(db, [runNumber], [supplierId], { ...task, supplier: supplierId }));
  return isIdle
    ? {
        ...part,
        text: textOf(
          task,
          [{ keys: [], sums: new RowSums(settlementDay(task.run.settlementDate).periods.length) }],
          places,
        ),
      }
    : part;
}
