// The one shape in which `diff` and `volumes` see figures, whether they come from a flow or from a JSON report.

import type { RunName } from '../../domain/current-run.js';
import { formatScaled, type Whole } from '../../domain/numbers/whole.js';

/** What a flow file, or one supplier's part of a report, says that it holds. */
export interface Subject extends RunName {
  /** As `D0400` or `REP-003`. */
  readonly flow: string;
  readonly recipient: { readonly role: string; readonly id: string };
  /** A D0401 is for one Demand Control Event. */
  readonly eventId?: string;
  /** A report is for one GSP Group. */
  readonly gspGroupId?: string;
}

export interface TextColumn {
  readonly kind: 'text';
  readonly values: readonly string[];
}

export interface NumberColumn {
  /** A volume is in MWh. A weight, a factor or a count is a `number`. */
  readonly kind: 'volume' | 'number';
  readonly places: number;
  /** Each is counted in its last place. An empty field is null. */
  readonly values: readonly (Whole | null)[];
  /** A daily total gives the number of printed values that it adds up. */
  readonly terms?: number;
}

export type Column = TextColumn | NumberColumn;

/** One record, or all the period records under one parent. A record comes after its parent. */
export interface KeyedRecord {
  /** The built-in id, as `MCC`. A report uses D0400's ids and field names where the item is the same. */
  readonly id: string;
  /** The ids from the top down, as `['_A', '2__AALFA000', '108']`. The period is not among them. */
  readonly key: readonly string[];
  readonly parent: KeyedRecord | undefined;
  /** Its first line in a flow, or its JSON path in a report. */
  readonly place: number | string;
  /** Period records have these, and each column then has a value for each. Any other record's columns have one value. */
  readonly periods?: readonly number[];
  /** By the field's name. A field that the form or the layout does not have is absent. */
  readonly columns: Readonly<Record<string, Column>>;
}

/** No two records of one document have the same. */
export const identityOf = ({ id, key }: Pick<KeyedRecord, 'id' | 'key'>): string => `${id}|${key.join('|')}`;

export function numbersOf(record: KeyedRecord | undefined, field: string): NumberColumn | undefined {
  const column = record?.columns[field];
  return column?.kind === 'text' ? undefined : column;
}

/** One of a column's values, as a flow would print it. */
export function printedValue(column: Column, index: number): string {
  if (column.kind === 'text') return column.values[index] ?? '';
  const value = column.values[index] ?? null;
  return value === null ? '' : formatScaled(value, column.places);
}
