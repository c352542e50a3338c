// The one writer of volumes over a range, as CSV or JSON.

import type { IsoDate } from '../domain/calendar.js';
import { EXACT_PLACES } from '../domain/correction.js';
import type { RunName } from '../domain/current-run.js';
import { type PeriodValues, sumOf } from '../domain/numbers/period-values.js';
import { formatExact, formatScaled, type Whole } from '../domain/numbers/whole.js';
import { settlementDay } from '../domain/settlement-day.js';
import type { Dimension } from '../resources/analysis.js';
import { csvCell, csvLine, guarded, snakeCase } from '../support/csv-text.js';
import { type KeyDimension, keyDimensions } from './grouping.js';

export interface TableShape {
  readonly by: readonly Dimension[];
  readonly format: 'json' | 'csv';
  /** The rows have the columns of a change, even on a date that has no run to be held against. */
  readonly hasAgainst: boolean;
}

export interface TableDay {
  readonly run: RunName;
  readonly against: RunName | undefined;
}

/** Both are counted in the last of `EXACT_PLACES`. The rest of the total is due to correction. */
export interface Change {
  readonly total: bigint;
  readonly dueToVolume: bigint;
}

/** It makes one row for the day, or one for each of its periods. */
export interface PrintedRow {
  readonly keys: readonly (string | number)[];
  readonly uncorrected: PeriodValues;
  readonly corrected: PeriodValues;
  changeAt(periodIndex: number): Change;
}

type Column = readonly [name: string, kind: 'text' | 'integer' | 'decimal'];
type Cell = string | number | undefined;

const RUN_COLUMNS: Column[] = [
  ['settlementDate', 'text'],
  ['settlementCode', 'text'],
  ['runNumber', 'integer'],
];
const KEY_COLUMNS: Record<KeyDimension, Column> = {
  supplier: ['supplierId', 'text'],
  gspGroup: ['gspGroupId', 'text'],
  bmUnit: ['bmUnitId', 'text'],
  ccc: ['cccId', 'integer'],
};
const PERIOD_COLUMNS: Column[] = [
  ['period', 'integer'],
  ['periodStartUtc', 'text'],
];
const VOLUME_COLUMNS: Column[] = [
  ['uncorrectedMwh', 'decimal'],
  ['correctedMwh', 'decimal'],
];
const CHANGE_COLUMNS: Column[] = [
  ['againstRunNumber', 'integer'],
  ['changeMwh', 'decimal'],
  ['dueToVolumeMwh', 'decimal'],
  ['dueToCorrectionMwh', 'decimal'],
];

const columnsOf = ({ by, hasAgainst }: TableShape): Record<'keys' | 'period' | 'figures', Column[]> => ({
  keys: [...RUN_COLUMNS, ...keyDimensions(by).map((dimension) => KEY_COLUMNS[dimension])],
  period: by.includes('period') ? PERIOD_COLUMNS : [],
  figures: [...VOLUME_COLUMNS, ...(hasAgainst ? CHANGE_COLUMNS : [])],
});

function csvValue([, kind]: Column, cell: Cell = ''): Cell {
  return kind === 'text' ? csvCell(guarded(String(cell))) : cell;
}

function jsonMember([name, kind]: Column, cell: Cell): string {
  if (cell === undefined) return `"${name}":null`;
  return `"${name}":${kind === 'text' ? JSON.stringify(cell) : kind === 'decimal' ? `"${cell}"` : cell}`;
}

/** In JSON every row starts with a comma, and `wholeTable` takes away the first. */
const FORMATS = {
  csv: { rowStart: '', cell: csvValue, rowEnd: '\r\n' },
  json: { rowStart: ',\n{', cell: jsonMember, rowEnd: '}' },
};

/** It always has a point, or a loader that sees only zeros at first takes the column for integers. */
const formatChange = (exact: bigint): string => formatExact(exact, EXACT_PLACES).replace(/^-?\d+$/, '$&.0');

const sumOfChanges = (changes: readonly Change[]): Change => ({
  total: changes.reduce((sum, { total }) => sum + total, 0n),
  dueToVolume: changes.reduce((sum, { dueToVolume }) => sum + dueToVolume, 0n),
});

/** It gives what writes the rows of one date, whose volumes have these decimal places. */
export function rowWriter(shape: TableShape, { run, against }: TableDay, places: number): (row: PrintedRow) => Buffer {
  const { periods } = settlementDay(run.settlementDate);
  const { rowStart, cell, rowEnd } = FORMATS[shape.format];
  const columns = columnsOf(shape);
  const joined = (part: readonly Column[], cells: readonly Cell[]): string =>
    part.map((column, index) => cell(column, cells[index])).join(',');
  const periodTexts = periods.map(({ id, start }) => joined(columns.period, [id, start]));

  function figures(uncorrected: Whole, corrected: Whole, change: () => Change): string {
    const cells: Cell[] = [formatScaled(uncorrected, places), formatScaled(corrected, places)];
    if (against) {
      const { total, dueToVolume } = against.runNumber === run.runNumber ? sumOfChanges([]) : change();
      cells.push(against.runNumber, ...[total, dueToVolume, total - dueToVolume].map(formatChange));
    }
    return joined(columns.figures, cells) + rowEnd;
  }

  return ({ keys, uncorrected, corrected, changeAt }) => {
    const start = rowStart + joined(columns.keys, [run.settlementDate, run.settlementCode, run.runNumber, ...keys]);
    if (shape.by.includes('period')) {
      const lines = periodTexts.map(
        (period, i) => `${start},${period},${figures(uncorrected[i] ?? 0, corrected[i] ?? 0, () => changeAt(i))}`,
      );
      return Buffer.from(lines.join(''));
    }
    // A day's figure is the sum of its periods as printed.
    const dayChange = (): Change => sumOfChanges(periods.map((_, i) => changeAt(i)));
    return Buffer.from(`${start},${figures(sumOf(uncorrected), sumOf(corrected), dayChange)}`);
  };
}

/** It gives nothing until the first rows are in hand, so that a failure at the start leaves no part of a table. */
export async function* wholeTable(
  shape: TableShape,
  rows: AsyncIterable<Uint8Array>,
  missingDates: readonly IsoDate[],
): AsyncGenerator<Uint8Array> {
  const isJson = shape.format === 'json';
  const names = Object.values(columnsOf(shape)).flatMap((part) => part.map(([name]) => snakeCase(name)));
  const start = isJson ? '{"rows":[' : csvLine(names);
  const end = isJson ? `\n],"missingDates":${JSON.stringify(missingDates)}}\n` : '';
  let isStarted = false;
  for await (const text of rows) {
    if (text.length === 0) continue;
    yield isStarted ? text : Buffer.concat([Buffer.from(start), text.subarray(isJson ? 1 : 0)]);
    isStarted = true;
  }
  yield Buffer.from(isStarted ? end : start + end);
}
