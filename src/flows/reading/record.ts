import { expanded } from '../../domain/calendar.js';
import { type SettlementDay, settlementDay } from '../../domain/settlement-day.js';
import { quoted } from '../../support/wording.js';
import type { Group } from '../layout.js';

/** A record of a file's body, as it stands. */
export interface RawRecord {
  readonly line: number;
  readonly id: string;
  /** The whole record, without its line end or, in a user file, its closing bar. */
  readonly text: string;
}

export interface RecordFields {
  /** The built-in fields in their built-in order, whatever the edition. One that the edition leaves out is undefined. */
  readonly values: readonly (string | undefined)[];
  /** The edition's extra fields by name, if it has any. */
  readonly extras?: ReadonlyMap<string, string>;
}

/** A record that has its place in a layout, and whose fields are well formed. */
export interface PlacedRecord extends RawRecord, RecordFields {
  /** The built-in group, whose id may not be the record's own. */
  readonly group: Group;
  /** The decimal places of its volumes. */
  readonly volumePlaces: number;
  readonly parent: PlacedRecord | undefined;
}

/** Something wrong in a flow file. What does not apply is null. */
export interface FlowFault {
  readonly file: string;
  readonly line: number | null;
  readonly record: string | null;
  readonly field: string | null;
  readonly value: string | null;
  readonly message: string;
}

/** Where a record stands. */
export type At = Pick<RawRecord, 'line' | 'id'>;

export const HEADER_LINE: At = { line: 1, id: '' };

export type Report = (at: At | null, message: string, field?: string, value?: string) => void;

export function faultAt(file: string, at: At | null, message: string, field?: string, value?: string): FlowFault {
  return { file, line: at?.line ?? null, record: at?.id || null, field: field ?? null, value: value ?? null, message };
}

export function reporter(file: string, onFault: (fault: FlowFault) => void): Report {
  return (...fault) => onFault(faultAt(file, ...fault));
}

export function describeFlowFault({ file, line, record, field, value, message }: FlowFault): string {
  const id = record !== null && !/^\w{1,3}$/.test(record) ? quoted(record) : record;
  const subject = [id, field, value === null ? null : quoted(value)].filter((part) => part !== null).join(' ');
  return `${file}${line === null ? '' : `:${line}`}: ${subject && `${subject}: `}${message}`;
}

/** A reader that cannot go on past a fault throws this at the first. */
export class FlowError extends Error {
  constructor(readonly fault: FlowFault) {
    super(describeFlowFault(fault));
  }
}

export const LAYOUT_HINT =
  'If a D0397 to D0401 is in another layout, `svaa layouts <files>` prints the layout file that reads it.';

/** The file is in no layout that is known, which need not mean that it is damaged. */
export class MisfitError extends FlowError {
  constructor(fault: FlowFault) {
    super(fault);
    this.message += `. ${LAYOUT_HINT}`;
  }
}

/** The settlement day that a record names, if it is the first of its file. */
export const dayOf = (record: PlacedRecord): SettlementDay | undefined =>
  record.group.name === 'run' ? settlementDay(expanded(fieldText(record, 'settlementDate'))) : undefined;

/** The text of the named field in the record, or in the nearest record above it that has one. */
export function fieldText(record: PlacedRecord | undefined, name: string): string {
  if (!record) return '';
  const index = record.group.fields.findIndex((field) => field.name === name);
  return (index < 0 ? undefined : record.values[index]) ?? fieldText(record.parent, name);
}
