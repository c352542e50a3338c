import { present } from '../../support/collections.js';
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

const compiled = new WeakMap<Layout, Map<string, Placement>>();

function placementsOf(layout: Layout): Map<string, Placement> {
  const placements = compiled.get(layout) ?? new Map<string, Placement>();
  if (placements.size > 0) return placements;
  for (const lineage of lineages(layout.groups)) {
    const [group, parent] = lineage.toReversed();
    if (!group) continue;
    const siblings = parent?.children ?? layout.groups;
    const [depth, index] = [lineage.length - 1, siblings.indexOf(group)];
    placements.set(idOf(layout, group), { group, depth, siblings, index, split: fieldSplitter(layout, group) });
  }
  compiled.set(layout, placements);
  return placements;
}

/** Places each record of a body in its layout, and reports what is malformed, missing or out of place. */
export class BodyReader {
  layout: Layout;
  readonly #levels: Level[];

  /** `editions` are those of one layout that the file may be in, the latest first. Its records tell which. */
  constructor(
    private editions: readonly Layout[],
    private readonly report: Report,
  ) {
    this.layout = present(editions[0], 'a layout');
    this.#levels = [{ groups: this.layout.groups, parent: undefined, index: -1 }];
  }

  /** Undefined for a record with a fault. */
  take(record: RawRecord): PlacedRecord | undefined {
    if (this.editions.length > 1) this.#narrow(record);
    const placement = placementsOf(this.layout).get(record.id);
    if (!placement) return void this.report(record, `${this.layout.flow} has no such record`);
    const { group, depth, index } = placement;
    const level = this.#levelFor(placement);
    if (!level) return void this.report(record, 'the record is out of place, or repeated');
    this.#closeTo(depth + 1, record);
    if (index > level.index) this.#advance(level, index, record);
    const values = placement.split(record, this.report);
    const { line, id, text } = record;
    const placed = {
      line,
      id,
      text,
      group,
      volumePlaces: this.layout.volumePlaces,
      values: values ?? [],
      parent: level.parent,
    };
    if (group.children.length > 0) this.#levels.push({ groups: group.children, parent: placed, index: -1 });
    return values && placed;
  }

  /** Notes that the first children of the latest record were read another way. */
  passFirstChildren(): void {
    present(this.#levels.at(-1), 'an open record').index = 0;
  }

  get isEditionKnown(): boolean {
    return this.editions.length === 1;
  }

  #levelFor({ group, depth, siblings, index }: Placement): Level | undefined {
    const level = this.#levels[depth];
    const fits = level?.groups === siblings && (index > level.index || (index === level.index && group.range !== '1'));
    return fits ? level : undefined;
  }

  /** Keeps the editions in which the record is right. One that is right in none is a fault in the latest. */
  #narrow(record: RawRecord): void {
    const fitting = this.editions.filter((layout) => {
      const placement = placementsOf(layout).get(record.id);
      return placement && this.#levelFor(placement) && placement.split(record, () => {});
    });
    if (!fitting[0]) return;
    this.editions = fitting;
    this.layout = fitting[0];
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
