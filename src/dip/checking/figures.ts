// What the checks of reports share: a way to take figures from keyed records, and a way to name a fault in one.

import type { Whole } from '../../domain/numbers/whole.js';
import { type KeyedRecord, numbersOf } from '../../flows/keyed/keyed-record.js';
import type { DipReport, ReportRecord } from '../report.js';

/** `name` is the field at fault, and `index` counts the record's periods. */
export type ReportFault = (
  report: DipReport,
  record: ReportRecord,
  message: string,
  name?: string,
  index?: number,
) => void;

export const UNCORRECTED = ['consumption', 'losses'] as const;
export const CORRECTED = ['correctedConsumption', 'correctedLosses'] as const;

/** A null counts as 0. */
export const valueAt = (record: KeyedRecord | undefined, name: string, index = 0): Whole =>
  numbersOf(record, name)?.values[index] ?? 0;

export const withId = <Of extends KeyedRecord>({ records }: { readonly records: readonly Of[] }, id: string): Of[] =>
  records.filter((record) => record.id === id);

export const unitOf = ({ key }: KeyedRecord): string => key[1] ?? '';
export const classOf = ({ key }: KeyedRecord): number => Number(key[2]);
