// The types of a flow's records, worked out from its layout.
import type { FLOWS } from '../catalogue.js';
import type { Field, Group } from '../flows/layout.js';
import type { FlowRecord } from './flow-record.js';

type Entry = (typeof FLOWS.flows)[number];

export type FlowName = Entry['name'];

type PlainValue<Of extends Field> =
  | (Of['kind'] extends 'integer' ? number : Of['kind'] extends 'flag' ? boolean : string)
  | (Of['optional'] extends true ? null : never);

type FieldsOf<Of extends Group> = {
  readonly [Each in Of['fields'][number] as Each['kind'] extends 'empty' ? never : Each['name']]: PlainValue<Each>;
};

interface RecordOfGroup<Of extends Group, Parent> extends Omit<FlowRecord, 'name' | 'fields' | 'parent'> {
  readonly name: Of['name'];
  readonly fields: FieldsOf<Of>;
  readonly parent: Parent;
}

type RecordsUnder<Of, Parent> = Of extends Group
  ? RecordOfGroup<Of, Parent> | RecordsUnder<Of['children'][number], RecordOfGroup<Of, Parent>>
  : never;

type RecordsOf<Name extends FlowName> = RecordsUnder<
  Extract<Entry, { name: Name }>['layouts'][number]['groups'][number],
  undefined
>;

/** A record of one flow, or of one kind in it. Its `name` tells which fields and which parent it has. */
export type TypedRecord<
  Name extends FlowName,
  Kind extends RecordsOf<Name>['name'] = RecordsOf<Name>['name'],
> = Extract<RecordsOf<Name>, { name: Kind }>;
