import type { Columns, StandingKind } from '../../domain/standing-data.js';
import { day, fieldTitle } from '../format.js';
import type { Column } from '../parts/table.js';

export const TABLE_TITLES: Record<StandingKind, string> = {
  suppliers: 'Suppliers',
  distributors: 'Distributors',
  'bm-units': 'BM Units',
  cccs: 'Classes',
  'gsp-groups': 'GSP Groups',
};

export function columnOf(name: string): Column<Columns> {
  const shown = (value: Columns[string] = null): string | number | null => {
    if (typeof value === 'boolean') return value ? 'Yes' : 'No';
    return value && name.startsWith('effective') ? day(String(value)) : value;
  };
  return [fieldTitle(name), (row) => shown(row[name])];
}
