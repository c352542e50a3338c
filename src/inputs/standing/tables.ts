import type { StandingData, StandingKind, StandingRows } from '../../domain/standing-data.js';
import { readCsvTable, type TableOptions } from '../csv/table.js';
import { type Diagnostics, wholeFile } from '../diagnostics.js';
import type { ReadRow, RowShape } from '../rows.js';
import type { Source } from '../source.js';
import { tableFileName } from './file-names.js';
import { readJsonTable } from './json-rows.js';

const MOST_FAULTY_ROWS_KEPT = 10_000;

export interface Table<Row> {
  /** Faulty rows are here too, since a row that names one of them is not at fault for that. */
  readonly rows: readonly ReadRow<Row>[];
  /** It is false if some of the file could not be read, so that an id's absence proves nothing. */
  readonly whole: boolean;
  /** The table is one of Elexon's exports, which stands for the whole table. */
  readonly isExport?: boolean;
}

export type StandingTables = { [Kind in StandingKind]: Table<StandingRows[Kind]> };

export const UNREADABLE: Table<never> = { rows: [], whole: false };

export function readTable<Row>(
  source: Source,
  shape: RowShape<Row>,
  diagnostics: Diagnostics,
  options?: TableOptions,
): Table<Row> {
  const rows: ReadRow<Row>[] = [];
  const read = /\.json(\.gz)?$/i.test(source.name) ? readJsonTable : readCsvTable;
  let faultyRows = 0;
  const keep = (row: ReadRow<Row>): void => {
    if (row.faulty.length === 0 || ++faultyRows <= MOST_FAULTY_ROWS_KEPT) rows.push(row);
  };
  return { rows, whole: read(source, shape, diagnostics, keep, options) && faultyRows <= MOST_FAULTY_ROWS_KEPT };
}

/** Whether the table is known to have all its ids. A row whose id could not be read may be the one that is looked for. */
export const hasEveryId = ({ whole, rows }: Table<{ readonly id: string | number }>): boolean =>
  whole && rows.every(({ row }) => Boolean(row.id));

/** An empty table is one fault, in that table, and not one in each row that names what it lacks. */
export function reportEmptyTable(
  kind: StandingKind,
  namedBy: ReadRow<unknown>,
  id: string | number,
  diagnostics: Diagnostics,
): void {
  const message = `the table has no rows, but ${namedBy.file} names ${id}; add the rows below its headings`;
  diagnostics.fault(wholeFile(tableFileName(kind)), 'unknown-reference', message);
}

export const soundRows = <Row>(table: Table<Row>): ReadRow<Row>[] =>
  table.rows.filter(({ faulty }) => faulty.length === 0);

export function tablesFrom(
  tableOf: <Kind extends StandingKind>(kind: Kind) => Table<StandingRows[Kind]>,
): StandingTables {
  return {
    'gsp-groups': tableOf('gsp-groups'),
    suppliers: tableOf('suppliers'),
    distributors: tableOf('distributors'),
    'bm-units': tableOf('bm-units'),
    cccs: tableOf('cccs'),
  };
}

export function storedTables(data: StandingData): StandingTables {
  return tablesFrom(<Kind extends StandingKind>(kind: Kind) => {
    const rows: StandingRows[Kind][] = data[kind];
    return { whole: true, rows: rows.map((row) => ({ row, file: `stored ${kind}`, line: null, faulty: [] })) };
  });
}

export function dataOf(tables: StandingTables): StandingData {
  const rowsOf = <Row>(table: Table<Row>): Row[] => soundRows(table).map(({ row }) => row);
  return {
    'gsp-groups': rowsOf(tables['gsp-groups']),
    suppliers: rowsOf(tables.suppliers),
    distributors: rowsOf(tables.distributors),
    'bm-units': rowsOf(tables['bm-units']),
    cccs: rowsOf(tables.cccs),
  };
}
