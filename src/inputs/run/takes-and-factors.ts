import type { Factors } from '../../domain/correction.js';
import { namePeriods } from '../../domain/settlement-day.js';
import { getOrAdd } from '../../support/collections.js';
import type { Diagnostics } from '../diagnostics.js';
import type { OnRow } from '../rows.js';
import { type Cell, ifGiven, placeOf } from '../rows.js';
import { FACTOR, PERIOD, VOLUME } from '../rules/numbers.js';
import { GSP_GROUP_ID } from '../rules/text.js';
import type { Source } from '../source.js';
import { IMPORT_OR_EXPORT, readFactorsExport, readTakesExport, runExportOf, signedTake } from './elexon.js';
import type { References } from './references.js';
import { readRunTable } from './row-context.js';

/** A value for each GSP Group and period. */
export interface GroupTable<Value> {
  readonly file: string;
  readonly groups: Map<string, Map<number, { readonly value: Value; readonly line: number | null }>>;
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

export interface GroupRow<Value> {
  readonly groupId: string;
  readonly period: number;
  readonly value: Value;
}

function readGroupTable<Value>(
  source: Source,
  noun: string,
  readRows: (onRow: OnRow<GroupRow<Value>>) => boolean,
  references: References,
  diagnostics: Diagnostics,
): GroupTable<Value> {
  const groups: GroupTable<Value>['groups'] = new Map();
  let keysAreSound = true;
  const whole = readRows((read) => {
    // An export has its own names for the columns.
    const isKeySound = !read.faulty.some((column) => /group|period/i.test(column) && !/volume/i.test(column));
    keysAreSound &&= isKeySound;
    if (!isKeySound && !read.faulty.some((column) => column === 'gsp_group_id' || column === 'period')) return;
    const { groupId, period, value } = read.row;
    const group = references.gspGroups.find(read, 'gsp_group_id', groupId);
    const periods = group && getOrAdd(groups, groupId, () => new Map());

    if (!references.hasPeriod(read) || !periods) return;
    const earlier = periods.get(period);
    if (!earlier) periods.set(period, { value, line: read.line });
    else
      diagnostics.fault(
        placeOf(read, 'period'),
        'duplicate-row',
        `line ${earlier.line} also gives ${groupId} in period ${period}; keep one`,
      );
  });
  for (const [id, periods] of whole && keysAreSound ? groups : []) {
    checkEveryPeriod(
      source.name,
      `GSP Group ${id} has no ${noun}`,
      (period) => periods.has(period),
      references,
      diagnostics,
    );
  }
  return { file: source.name, groups, whole };
}

const keyShape = (cell: Cell) => ({ groupId: cell('gsp_group_id', GSP_GROUP_ID), period: cell('period', PERIOD) });
const INDICATOR = ifGiven(IMPORT_OR_EXPORT);

export function readTakes(source: Source, references: References, diagnostics: Diagnostics): GroupTable<bigint> {
  // The indicator is there in Elexon's takes whose columns have been renamed.
  const shape = (cell: Cell) => ({
    ...keyShape(cell),
    wattHours: cell('take_mwh', VOLUME),
    indicator: cell('import_export_indicator', INDICATOR),
  });
  const readRows = (onRow: OnRow<GroupRow<bigint>>): boolean =>
    runExportOf(source) === 'takes'
      ? readTakesExport(source, references.run, diagnostics, onRow)
      : readRunTable(source, shape, references.run, diagnostics, (read) =>
          onRow({
            ...read,
            row: {
              ...read.row,
              value: signedTake(read, 'take_mwh', read.row.wattHours, read.row.indicator, diagnostics),
            },
          }),
        );
  return readGroupTable(source, 'take', readRows, references, diagnostics);
}

export function readFactors(source: Source, references: References, diagnostics: Diagnostics): GroupTable<Factors> {
  const shape = (cell: Cell) => ({
    ...keyShape(cell),
    value: { importFactor: cell('import_factor', FACTOR), exportFactor: cell('export_factor', FACTOR) },
  });
  const readRows = (onRow: OnRow<GroupRow<Factors>>): boolean =>
    runExportOf(source) === 'factors'
      ? readFactorsExport(source, references.run, diagnostics, onRow)
      : readRunTable(source, shape, references.run, diagnostics, onRow);
  return readGroupTable(source, 'factors', readRows, references, diagnostics);
}
