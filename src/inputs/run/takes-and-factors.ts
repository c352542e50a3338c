import type { Factors } from '../../domain/correction.js';
import { namePeriods } from '../../domain/settlement-day.js';
import type { Place } from '../../resources/faults.js';
import { getOrAdd } from '../../support/collections.js';
import { type Diagnostics, reportRivalFile } from '../diagnostics.js';
import { type Cell, ifGiven, type OnRow, placeOf } from '../rows.js';
import { FACTOR, PERIOD, VOLUME } from '../rules/numbers.js';
import { GSP_GROUP_ID } from '../rules/text.js';
import type { Source } from '../source.js';
import {
  type GroupRow,
  IMPORT_OR_EXPORT,
  readFactorsExports,
  readTakesExports,
  runExportOf,
  signedTake,
} from './elexon.js';
import type { References } from './references.js';
import { readRunTable } from './row-context.js';

/** A value for each GSP Group and period. */
export interface GroupTable<Value> {
  readonly file: string;
  readonly groups: Map<string, Map<number, { readonly value: Value; readonly place: Place }>>;
  readonly whole: boolean;
}

export function checkEveryPeriod(
  file: string,
  what: string,
  has: (period: number) => boolean,
  references: References,
  diagnostics: Diagnostics,
): void {
  const { date, periodCount } = references;
  const missing = Array.from({ length: periodCount }, (_, i) => i + 1).filter((period) => !has(period));
  if (!date || missing.length === 0) return;
  const message = `${what} for ${namePeriods(missing)}; ${date} has ${periodCount} periods, so add the rows`;
  diagnostics.fault({ file, line: null, column: 'period' }, 'missing-period', message);
}

/** How a table is read from Elexon's exports, and from one file of our own form. */
interface GroupReaders<Value> {
  readonly part: 'takes' | 'factors';
  /** It names the value in a message, as in "GSP Group _A has no take". */
  readonly noun: string;
  fromExports(onRow: OnRow<GroupRow<Value>>): boolean;
  fromTable(source: Source, onRow: OnRow<GroupRow<Value>>): boolean;
}

function readRows<Value>(
  sources: readonly Source[],
  readers: GroupReaders<Value>,
  diagnostics: Diagnostics,
  onRow: OnRow<GroupRow<Value>>,
): boolean {
  const table = sources.find((source) => runExportOf(source) !== readers.part);
  if (!table) return readers.fromExports(onRow);
  const rival = sources.find((source) => source !== table);
  if (!rival) return readers.fromTable(table, onRow);
  reportRivalFile(table.name, rival.name, diagnostics);
  return false;
}

function readGroupTable<Value>(
  sources: readonly Source[],
  readers: GroupReaders<Value>,
  references: References,
  diagnostics: Diagnostics,
): GroupTable<Value> {
  const groups: GroupTable<Value>['groups'] = new Map();
  let file = sources[0]?.name ?? '';
  let keysAreSound = true;
  const whole = readRows(sources, readers, diagnostics, (read) => {
    // Of several exports, messages name one that has rows for this run.
    file = read.file;
    const isKeySound = !read.faulty.some((column) => /group|period/i.test(column) && !/volume/i.test(column));
    keysAreSound &&= isKeySound;
    // An export has its own names for the columns, so the checks below would not know that its key is a stand-in.
    if (!isKeySound && !read.faulty.some((column) => column === 'gsp_group_id' || column === 'period')) return;
    const { groupId, period, value } = read.row;
    const group = references.gspGroups.find(read, 'gsp_group_id', groupId);
    const periods = group && getOrAdd(groups, groupId, () => new Map());
    if (!references.hasPeriod(read) || !periods) return;
    const earlier = periods.get(period);
    if (earlier) {
      const where = `line ${earlier.place.line}${earlier.place.file === file ? '' : ` of ${earlier.place.file}`}`;
      const message = `${where} also gives ${groupId} in period ${period}; keep one`;
      diagnostics.fault(placeOf(read, 'period'), 'duplicate-row', message);
    } else periods.set(period, { value, place: placeOf(read, null) });
  });
  for (const [id, periods] of whole && keysAreSound ? groups : []) {
    checkEveryPeriod(
      file,
      `GSP Group ${id} has no ${readers.noun}`,
      (period) => periods.has(period),
      references,
      diagnostics,
    );
  }
  return { file, groups, whole };
}

const keyShape = (cell: Cell) => ({ groupId: cell('gsp_group_id', GSP_GROUP_ID), period: cell('period', PERIOD) });
const INDICATOR = ifGiven(IMPORT_OR_EXPORT);

export function readTakes(
  sources: readonly Source[],
  references: References,
  diagnostics: Diagnostics,
): GroupTable<bigint> {
  // The indicator is there in Elexon's takes whose columns have been renamed.
  const shape = (cell: Cell) => ({
    ...keyShape(cell),
    wattHours: cell('take_mwh', VOLUME),
    indicator: cell('import_export_indicator', INDICATOR),
  });
  const readers: GroupReaders<bigint> = {
    part: 'takes',
    noun: 'take',
    fromExports: (onRow) => readTakesExports(sources, references.run, diagnostics, onRow),
    fromTable: (source, onRow) =>
      readRunTable(source, shape, references.run, diagnostics, (read) => {
        const value = signedTake(read, 'take_mwh', read.row.wattHours, read.row.indicator, diagnostics);
        onRow({ ...read, row: { ...read.row, value } });
      }),
  };
  return readGroupTable(sources, readers, references, diagnostics);
}

export function readFactors(
  sources: readonly Source[],
  references: References,
  diagnostics: Diagnostics,
): GroupTable<Factors> {
  const shape = (cell: Cell) => ({
    ...keyShape(cell),
    value: { importFactor: cell('import_factor', FACTOR), exportFactor: cell('export_factor', FACTOR) },
  });
  const readers: GroupReaders<Factors> = {
    part: 'factors',
    noun: 'factors',
    fromExports: (onRow) => readFactorsExports(sources, references.run, diagnostics, onRow),
    fromTable: (source, onRow) => readRunTable(source, shape, references.run, diagnostics, onRow),
  };
  return readGroupTable(sources, readers, references, diagnostics);
}
