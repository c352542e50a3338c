import { getOrAdd, present } from '../../support/collections.js';
import { type Group, idOf, type Layout, lineages, volumePlacesOf } from '../layout.js';
import { type FieldSplitter, fieldSplitter } from './formats.js';
import type { PlacedRecord, RawRecord, Report } from './record.js';

/** Where a kind of record stands in its layout, and how it is read. */
interface Placement {
  readonly group: Group;
  readonly depth: number;
  readonly siblings: readonly Group[];
  readonly index: number;
  readonly volumePlaces: number;
  readonly split: FieldSplitter;
}

/** The children of an open record, and how far through them the file has come. */
interface Level {
  readonly groups: readonly Group[];
  readonly parent: PlacedRecord | undefined;
  index: number;
}

const compiled = new WeakMap<Layout, Map<string, Placement>>();

/** The key is the id that the records have in a file. */
function placementsOf(layout: Layout): Map<string, Placement> {
  const placements = new Map<string, Placement>();
  for (const lineage of lineages(layout.groups)) {
    const [group, parent] = lineage.toReversed();
    if (!group) continue;
    const siblings = parent?.children ?? layout.groups;
    placements.set(idOf(layout, group), {
      group,
      depth: lineage.length - 1,
      siblings,
      index: siblings.indexOf(group),
      volumePlaces: volumePlacesOf(layout, group),
      split: fieldSplitter(layout, group),
    });
  }
  return placements;
}

/** Places each record of a body in its layout, and reports what is malformed, missing or out of place. */
export class BodyReader {
  readonly #placements: Map<string, Placement>;
  readonly #levels: Level[];

  constructor(
    readonly layout: Layout,
    private readonly report: Report,
  ) {
    this.#placements = getOrAdd(compiled, layout, () => placementsOf(layout));
    this.#levels = [{ groups: layout.groups, parent: undefined, index: -1 }];
  }

  /** Gives undefined for a record that has a fault. */
  take(record: RawRecord): PlacedRecord | undefined {
    const placement = this.#placements.get(record.id);
    if (!placement) return void this.report(record, `${this.layout.flow} has no such record`);
    const { group, depth, index, volumePlaces } = placement;
    const level = this.#levelFor(placement);
    if (!level) return void this.report(record, 'the record is out of place, or repeated');
    this.#closeTo(depth + 1, record);
    if (index > level.index) this.#advance(level, index, record);
    const fields = placement.split(record, this.report);
    const { line, id, text } = record;
    const values = fields?.values ?? [];
    const placed = { line, id, text, group, volumePlaces, values, extras: fields?.extras, parent: level.parent };
    if (group.children.length > 0) this.#levels.push({ groups: group.children, parent: placed, index: -1 });
    return fields && placed;
  }

  /** Notes that the day scanner has read the first kind of record under the latest one. */
  skipFirstChildren(): void {
    present(this.#levels.at(-1), 'an open record').index = 0;
  }

  end(): void {
    this.#closeTo(0, null);
  }

  #levelFor({ group, depth, siblings, index }: Placement): Level | undefined {
    const level = this.#levels[depth];
    const fits = level?.groups === siblings && (index > level.index || (index === level.index && group.range !== '1'));
    return fits ? level : undefined;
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
