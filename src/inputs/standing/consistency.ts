import {
  type Dates,
  STANDING_KINDS,
  type StandingKind,
  type StandingRow,
  withBuiltInGroups,
} from '../../domain/standing-data.js';
import { groupBy, sortedBy } from '../../support/collections.js';
import type { Diagnostics } from '../diagnostics.js';
import { placeOf, type ReadRow } from '../rows.js';
import { columnNames } from './shapes.js';
import { hasEveryId, reportEmptyTable, type StandingTables, soundRows, type Table } from './tables.js';

type Row = ReadRow<StandingRow>;

const lastDay = (row: Partial<Dates>): string => row.effectiveTo ?? '9999-12-31';
const isReversed = ({ row }: Row): boolean => lastDay(row) < (row.effectiveFrom ?? '');
const where = ({ line, row }: Row): string =>
  line === null
    ? row.effectiveFrom === row.effectiveTo
      ? 'a stored row'
      : `the stored row from ${row.effectiveFrom}`
    : `line ${line}`;

/** Each row that shares a day with an earlier one. The row to blame comes first: the one that was sent, or sent later. */
function* overlaps(rows: readonly Row[]): Generator<[Row, Row, string]> {
  let longest: Row | undefined;
  for (const each of sortedBy(rows, ({ row }) => row.effectiveFrom ?? '')) {
    if (isReversed(each)) continue;
    const from = each.row.effectiveFrom ?? '';
    if (longest && from <= lastDay(longest.row)) {
      yield (each.line ?? 0) >= (longest.line ?? 0) ? [each, longest, from] : [longest, each, from];
    }
    if (!longest || lastDay(each.row) > lastDay(longest.row)) longest = each;
  }
}

function checkDates(kind: StandingKind, table: Table<StandingRow>, diagnostics: Diagnostics): void {
  const idColumn = columnNames(kind)[0] ?? null;
  for (const each of soundRows(table).filter(isReversed)) {
    const message = `${each.row.effectiveTo} is before effective_from, ${each.row.effectiveFrom}; correct one of them`;
    diagnostics.fault(placeOf(each, 'effective_to'), 'dates-reversed', message);
  }
  for (const [id, rows] of groupBy(soundRows(table), ({ row }) => row.id)) {
    for (const [blamed, other, day] of overlaps(rows)) {
      if (blamed.row.effectiveFrom === other.row.effectiveFrom) {
        const message = `${where(other)} also gives ${id}${day && ` from ${day}`}; keep one`;
        diagnostics.fault(placeOf(blamed, idColumn), 'duplicate-row', message);
      } else {
        const message = `${where(other)} also gives ${id} on ${day}; end the earlier row before that day`;
        diagnostics.fault(placeOf(blamed, 'effective_from'), 'overlapping-dates', message);
      }
    }
  }
}

function checkUnits(tables: StandingTables, diagnostics: Diagnostics): void {
  const units = soundRows(tables['bm-units']);
  const supplierIds = new Set(tables.suppliers.rows.map(({ row }) => row.id));
  const groupIds = new Set(withBuiltInGroups(tables['gsp-groups'].rows.map(({ row }) => row)).map(({ id }) => id));
  const [knowsSuppliers, knowsGroups] = [hasEveryId(tables.suppliers), hasEveryId(tables['gsp-groups'])];
  if (knowsSuppliers && supplierIds.size === 0 && units[0])
    reportEmptyTable('suppliers', units[0], units[0].row.supplierId, diagnostics);
  for (const unit of units) {
    const { id, supplierId, gspGroupId } = unit.row;
    if (knowsSuppliers && supplierIds.size > 0 && !supplierIds.has(supplierId)) {
      const message = `${id} belongs to ${supplierId}, which is not among the suppliers; add the supplier or correct the unit`;
      diagnostics.fault(placeOf(unit, 'supplier_id'), 'unknown-reference', message);
    }
    if (knowsGroups && !groupIds.has(gspGroupId)) {
      const message = `${id} is in ${gspGroupId}, which is not a GSP Group; add the group or correct the unit`;
      diagnostics.fault(placeOf(unit, 'gsp_group_id'), 'unknown-reference', message);
    }
  }
  const defaults = units.filter(({ row }) => row.isDefault);
  for (const [owner, rows] of groupBy(defaults, ({ row }) => `${row.supplierId} in ${row.gspGroupId}`)) {
    for (const [blamed, other, day] of overlaps(rows)) {
      if (blamed.row.id === other.row.id) continue;
      const message = `${other.row.id} (${where(other)}) is also the default unit of ${owner} on ${day}; clear one flag`;
      diagnostics.fault(placeOf(blamed, 'default_flag'), 'two-default-units', message);
    }
  }
}

/** The rules that hold between rows and between tables. */
export function checkConsistency(tables: StandingTables, diagnostics: Diagnostics): void {
  for (const kind of STANDING_KINDS) checkDates(kind, tables[kind], diagnostics);
  checkUnits(tables, diagnostics);
}
