import type { FlowHeader } from '../envelope.js';
import type { Group, Layout } from '../layout.js';
import { namedFields } from '../reading/named-fields.js';
import type { Visitor } from '../reading/reader.js';
import type { PlacedRecord } from '../reading/record.js';

/** An object that is still open, and how far through its groups the text has come. */
interface OpenObject {
  readonly record: PlacedRecord | undefined;
  readonly groups: readonly Group[];
  index: number;
}

const repeats = (group: Group | undefined): boolean => group !== undefined && group.range !== '1';

/** Writes a file as one nested object. A repeating group is an array, even when it is empty. */
export function jsonForm({ routing: _, ...header }: FlowHeader, layout: Layout, emit: (text: string) => void): Visitor {
  const open: OpenObject[] = [{ record: undefined, groups: layout.groups, index: -1 }];

  function advance(object: OpenObject, index: number): void {
    if (repeats(object.groups[object.index])) emit(']');
    for (const skipped of object.groups.slice(object.index + 1, index)) emit(`,"${skipped.name}":[]`);
    object.index = index;
  }

  function closeInnermost(): void {
    const object = open.pop();
    if (object) advance(object, object.groups.length);
    emit('}');
  }

  emit(`{"header":${JSON.stringify(header)}`);
  return {
    placed(record) {
      const { group } = record;
      while (open.length > 1 && open.at(-1)?.record !== record.parent) closeInnermost();
      const object = open.at(-1);
      const index = object?.groups.indexOf(group) ?? 0;
      if (!object || index === object.index) emit(',\n');
      else {
        advance(object, index);
        emit(`,\n"${group.name}":${repeats(group) ? '[\n' : ''}`);
      }
      const text = JSON.stringify(namedFields(record));
      if (group.children.length === 0) return emit(text);
      emit(text.slice(0, -1));
      open.push({ record, groups: group.children, index: -1 });
    },
    end() {
      while (open.length > 0) closeInnermost();
      emit('\n');
    },
  };
}
