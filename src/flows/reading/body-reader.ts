import { type Group, idOf, type Layout, lineages } from '../layout.js';
import { type FieldSplitter, fieldSplitter } from './formats.js';
import type { PlacedRecord, RawRecord, Report } from './record.js';

interface Placement {
  readonly group: Group;
  readonly depth: number;
  readonly siblings: readonly Group[];
  readonly index: number;
  readonly split: FieldSplitter;
}

/** The children of an open record, and how far through them the file has come. */
interface Level {
  readonly groups: readonly Group[];
  readonly parent: PlacedRecord | undefined;
  index: number;
}

/** Places each record of a body in its layout, and reports what is malformed, missing or out of place. */
export class BodyReader {
  readonly #placements = new Map<string, Placement>();
  readonly #levels: Level[];

  constructor(
    private readonly layout: Layout,
    private readonly report: Report,
  ) {
    this.#levels = [{ groups: layout.groups, parent: undefined, index: -1 }];
    for (const lineage of lineages(layout.groups)) {
      const [group, parent] = lineage.toReversed();
      if (!group) continue;
      const siblings = parent?.children ?? layout.groups;
      const placement = {
        group,
        depth: lineage.length - 1,
        siblings,
        index: siblings.indexOf(group),
        split: fieldSplitter(layout, group),
      };
      this.#placements.set(idOf(layout, group), placement);
    }
  }

  /** Undefined for a record with a fault. */
  take(record: RawRecord): PlacedRecord | undefined {
    const placement = this.#placements.get(record.id);
    if (!placement) return void this.report(record, `${this.layout.flow} has no such record`);
    const { group, depth, index } = placement;
    const level = this.#levels[depth];
    if (level?.groups !== placement.siblings || index < level.index || (index === level.index && group.range === '1')) {
      return void this.report(record, 'the record is out of place, or repeated');
    }
    this.#closeTo(depth + 1, record);
    if (index > level.index) this.#advance(level, index, record);
    const values = placement.split(record, this.report);
    const placed = {
      line: record.line,
      id: record.id,
      text: record.text,
      group,
      values: values ?? [],
      parent: level.parent,
    };
    if (group.children.length > 0) this.#levels.push({ groups: group.children, parent: placed, index: -1 });
    return values && placed;
  }

  end(): void {
    this.#closeTo(0, null);
  }

  #closeTo(depth: number, next: RawRecord | null): void {
    while (this.#levels.length > depth) {
      const level = this.#levels.pop();
      if (level) this.#advance(level, level.groups.length, next);
    }
  }

  #advance(level: Level, index: number, next: RawRecord | null): void {
    for (const skipped of level.groups.slice(level.index + 1, index)) {
      if (skipped.range !== '0-*')
        this.report(next, `${idOf(this.layout, skipped)} is missing ${next ? 'before this record' : 'at the end'}`);
    }
    level.index = index;
  }
}
