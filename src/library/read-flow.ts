import { FLOWS } from '../catalogue.js';
import type { LayoutCorrection } from '../flows/layout-correction.js';
import type { FlowInput } from '../flows/reading/lines.js';
import { namedFields } from '../flows/reading/named-fields.js';
import { readEmitting, requireLayout } from '../flows/reading/reader.js';
import { FlowError, faultAt, HEADER_LINE, type PlacedRecord } from '../flows/reading/record.js';
import type { FlowRecord } from './flow-record.js';
import type { FlowName, TypedRecord } from './typed-records.js';

/** An edition: the corrections to the layouts that are in force at one time, from a settlement date if it has one. */
export type LayoutCorrections = { readonly from?: string } & { readonly [Name in FlowName]?: LayoutCorrection };

export interface ReadOptions {
  /** What `SVAA_LAYOUT_FILE` would hold. */
  readonly layouts?: LayoutCorrections;
}

/** `layouts` may also be a list of editions, oldest first, as in a layout file. */
export type AnyReadOptions = ReadOptions | { readonly layouts: readonly LayoutCorrections[] };

/**
 * Streams the records of a flow file's body, in either envelope. It throws a `FlowError` at the first fault.
 * The checksum is in the last line, so trust the records only once the loop has ended.
 * With `flow`, the records are typed by their kind, and a file of another flow is a fault.
 */
export function readFlow<Name extends FlowName>(
  input: FlowInput,
  options: AnyReadOptions & { readonly flow: Name },
): AsyncGenerator<TypedRecord<Name>>;
export function readFlow(input: FlowInput, options?: AnyReadOptions): AsyncGenerator<FlowRecord>;
export async function* readFlow(
  input: FlowInput,
  { layouts = {}, flow }: AnyReadOptions & { readonly flow?: string } = {},
): AsyncGenerator<unknown> {
  const file = typeof input === 'string' ? input : 'flow';
  const batches = readEmitting<FlowRecord>(file, input, FLOWS.withEditions(layouts), (header, known, emit) => {
    requireLayout(file, header, known);
    if (flow && header.flow !== flow)
      throw new FlowError(faultAt(file, HEADER_LINE, `it should be ${flow}`, 'flow', header.flow));
    const parents = new WeakMap<PlacedRecord, FlowRecord>();
    return {
      placed(placed) {
        const parent = placed.parent && parents.get(placed.parent);
        const record = {
          header,
          line: placed.line,
          id: placed.id,
          name: placed.group.name,
          fields: namedFields(placed),
          parent,
        };
        if (placed.group.children.length > 0) parents.set(placed, record);
        emit(record);
      },
    };
  });
  for await (const batch of batches) yield* batch;
}
