import type { FlowHeader } from '../flows/envelope.js';
import type { FieldValue } from '../flows/reading/named-fields.js';

export interface FlowRecord {
  readonly header: FlowHeader;
  readonly line: number;
  /** The record's id as the file has it, such as `SEZ`. */
  readonly id: string;
  /** The record's name in the JSON form, such as `periods`. Unlike an id, a layout file never changes it. */
  readonly name: string;
  /** A built-in field that the edition leaves out is null. An edition's extra fields come last, under their own names. */
  readonly fields: Readonly<Record<string, FieldValue>>;
  /** The record that it nests under. */
  readonly parent: FlowRecord | undefined;
}
