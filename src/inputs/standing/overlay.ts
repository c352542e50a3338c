import type { IsoDate } from '../../domain/calendar.js';
import {
  isEffectiveOn,
  rowKey,
  type StandingData,
  type StandingKind,
  type StandingRow,
  type StandingRows,
  type TableChange,
  withBuiltInGroups,
} from '../../domain/standing-data.js';
import { counted } from '../../support/wording.js';
import { Diagnostics } from '../diagnostics.js';
import type { ReadRow } from '../rows.js';
import { changesFrom } from './check.js';
import { checkConsistency } from './consistency.js';
import { dataOf, type StandingTables, storedTables, type Table, tablesFrom } from './tables.js';

/** A stored row matters to a run only for its one day, and so can overlap none of the run's own rows on any other. */
function onlyOn<Row extends StandingRow>(read: ReadRow<Row>, date: IsoDate): ReadRow<Row> {
  return read.row.effectiveFrom ? { ...read, row: { ...read.row, effectiveFrom: date, effectiveTo: date } } : read;
}

function overlaid<Row extends StandingRow>(stored: Table<Row>, own: Table<Row>, date: IsoDate | undefined): Table<Row> {
  if (own.isExport) return own;
  const isOnTheDay = ({ row }: ReadRow<Row>): boolean => !date || isEffectiveOn(row, date);
  const ownIds = new Set(own.rows.map(({ row }) => row.id));
  const ownIdsOnTheDay = new Set(own.rows.filter(isOnTheDay).map(({ row }) => row.id));
  const ownKeys = new Set(own.rows.map(({ row }) => rowKey(row)));
  const kept = stored.rows.flatMap((read) => {
    if (!ownIds.has(read.row.id)) return read;
    return date && isOnTheDay(read) && !ownIdsOnTheDay.has(read.row.id) && !ownKeys.has(rowKey(read.row))
      ? onlyOn(read, date)
      : [];
  });
  return { whole: own.whole, rows: [...kept, ...own.rows] };
}

/** What a run sees: the stored data with its own laid over it. Where both have a row for an id on the day, the run's wins. */
export function seenByRun(
  stored: StandingData,
  own: Partial<StandingTables>,
  date: IsoDate | undefined,
  diagnostics: Diagnostics,
): StandingTables {
  const before = storedTables(stored);
  if (Object.keys(own).length === 0) return before;
  const tables = tablesFrom(<Kind extends StandingKind>(kind: Kind) => {
    const old: Table<StandingRows[Kind]> = before[kind];
    const sent: Table<StandingRows[Kind]> | undefined = own[kind];
    return sent ? overlaid(old, sent, date) : old;
  });
  const supplierIds = new Set(tables.suppliers.rows.map(({ row }) => row.id));
  const groupIds = new Set(withBuiltInGroups(dataOf(tables)['gsp-groups']).map(({ id }) => id));
  // A stored unit is out of the run if its supplier or its group is. On other days it is no rival to the run's default units.
  const units = tables['bm-units'].rows.flatMap((read) => {
    if (read.line !== null) return read;
    if (!supplierIds.has(read.row.supplierId) || !groupIds.has(read.row.gspGroupId)) return [];
    return date && isEffectiveOn(read.row, date)
      ? onlyOn(read, date)
      : { ...read, row: { ...read.row, isDefault: false } };
  });
  const seen = { ...tables, 'bm-units': { ...tables['bm-units'], rows: units } };
  checkConsistency(seen, diagnostics);
  return seen;
}

/** What a run's standing data changes in the stored data once the run is accepted: nothing, with a warning, if they conflict. */
export function mergeAfterRun(
  stored: StandingData,
  own: Partial<StandingTables>,
  diagnostics: Diagnostics,
): TableChange[] {
  if (Object.keys(own).length === 0) return [];
  const conflicts = new Diagnostics();
  const changes = changesFrom(stored, own, 'merge', conflicts);
  const {
    errors: [first],
    errorCount,
  } = conflicts.refusal;
  if (!first) return changes;
  const message = `the run uses its own standing data, but the stored data is unchanged, because of ${counted(errorCount, 'conflict')}; the first: ${first.message}`;
  diagnostics.warn(first, 'standing-data-kept', message);
  return [];
}
