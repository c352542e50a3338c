import type { StandingKind } from '../../domain/standing-data.js';
import { day, fieldTitle } from '../format.js';
import type { Column } from '../parts/table.js';

export type StandingRow = Readonly<Record<string, string | number | boolean | null>>;

export const TABLE_TITLES: Record<StandingKind, string> = {
  suppliers: 'Suppliers',
  distributors: 'Distributors',
  'bm-units': 'BM Units',
  cccs: 'Classes',
  'gsp-groups': 'GSP Groups',
};

export function columnOf(name: string): Column<StandingRow> {
  const shown = (value: StandingRow[string] = null): string | number | null => {
    if (typeof value === 'boolean') return value ? 'Yes' : 'No';
    return value && name.startsWith('effective') ? day(String(value)) : value;
  };
  return [fieldTitle(name), (row) => shown(row[name])];
}
