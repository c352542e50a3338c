import { quoted } from '../../support/wording.js';
import type { Group } from '../layout.js';

/** A record of a file's body, as it stands. */
export interface RawRecord {
  readonly line: number;
  readonly id: string;
  /** Without its line end or, in a user file, its closing bar. */
  readonly text: string;
}

/** A record that has its place in a layout, and whose fields are well formed. */
export interface PlacedRecord extends RawRecord {
  readonly group: Group;
  /** The decimal places of its volumes. */
  readonly volumePlaces: number;
  readonly values: readonly string[];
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

export type Report = (at: At | null, message: string, field?: string, value?: string) => void;

export function reporter(file: string, onFault: (fault: FlowFault) => void): Report {
  return (at, message, field, value) =>
    onFault({
      file,
      line: at?.line ?? null,
      record: at?.id || null,
      field: field ?? null,
      value: value ?? null,
      message,
    });
}

export function describeFlowFault({ file, line, record, field, value, message }: FlowFault): string {
  const id = record !== null && !/^\w{1,3}$/.test(record) ? quoted(record) : record;
  const subject = [id, field, value === null ? null : quoted(value)].filter((part) => part !== null).join(' ');
  return `${file}${line === null ? '' : `:${line}`}: ${subject && `${subject}: `}${message}`;
}

/** Thrown at the first fault by whatever cannot go on past one. */
export class FlowError extends Error {
  constructor(readonly fault: FlowFault) {
    super(describeFlowFault(fault));
  }
}

/** The text of the named field in the record, or in the nearest record above it that has one. */
export function fieldText(record: PlacedRecord | undefined, name: string): string {
  if (!record) return '';
  const index = record.group.fields.findIndex((field) => field.name === name);
  return (index < 0 ? undefined : record.values[index]) ?? fieldText(record.parent, name);
}
