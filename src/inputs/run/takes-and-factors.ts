import type { Factors } from '../../domain/correction.js';
import { namePeriods } from '../../domain/settlement-day.js';
import { getOrAdd } from '../../support/collections.js';
import { readCsvTable } from '../csv/table.js';
import type { Findings } from '../findings.js';
import { type Cell, placeOf, type RowShape } from '../rows.js';
import { FACTOR, PERIOD, VOLUME } from '../rules/numbers.js';
import { GSP_GROUP_ID } from '../rules/text.js';
import type { Source } from '../source.js';
import type { References } from './references.js';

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
  findings: Findings,
): void {
  const { date, periodCount } = references;
  const missing = Array.from({ length: periodCount }, (_, i) => i + 1).filter((period) => !has(period));
  if (!date || missing.length === 0) return;
  const message = `${what} for ${namePeriods(missing)}; ${date} has ${periodCount} periods, so add the rows`;
  findings.fault({ file, line: null, column: 'period' }, 'missing-period', message);
}

function readGroupTable<Value>(
  source: Source,
  noun: string,
  valueShape: RowShape<Value>,
  references: References,
  findings: Findings,
): GroupTable<Value> {
  const shape = (cell: Cell) => ({
    groupId: cell('gsp_group_id', GSP_GROUP_ID),
    period: cell('period', PERIOD),
    value: valueShape(cell),
  });
  const groups: GroupTable<Value>['groups'] = new Map();
  let keysAreSound = true;
  const whole = readCsvTable(source, shape, findings, (read) => {
    const { groupId, period, value } = read.row;
    const group = references.gspGroups.find(read, 'gsp_group_id', groupId);
    const periods = group && getOrAdd(groups, groupId, () => new Map());
    keysAreSound &&= !read.faulty.includes('gsp_group_id') && !read.faulty.includes('period');
    if (!references.hasPeriod(read) || !periods) return;
    const earlier = periods.get(period);
    if (!earlier) periods.set(period, { value, line: read.line });
    else
      findings.fault(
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
      findings,
    );
  }
  return { file: source.name, groups, whole };
}

export function readTakes(source: Source, references: References, findings: Findings): GroupTable<bigint> {
  return readGroupTable(source, 'take', (cell) => BigInt(cell('take_mwh', VOLUME)), references, findings);
}

export function readFactors(source: Source, references: References, findings: Findings): GroupTable<Factors> {
  const shape = (cell: Cell) => ({
    importFactor: cell('import_factor', FACTOR),
    exportFactor: cell('export_factor', FACTOR),
  });
  return readGroupTable(source, 'factors', shape, references, findings);
}
