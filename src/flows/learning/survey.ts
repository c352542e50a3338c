import { expanded, type IsoDate } from '../../domain/calendar.js';
import { present, sortedBy } from '../../support/collections.js';
import { listed } from '../../support/wording.js';
import { allGroups, GROUP_ID, type Group, type Layout, lineages, MOST_FIELDS } from '../layout.js';
import type { RawRecord } from '../reading/record.js';
import { type Misfit, RecordShape, type Sample } from './record-shape.js';

/** The groups that may come first from this index on, as far as the first that must come. */
function upToFirstRequired(siblings: readonly Group[], index: number): { groups: Group[]; mayPass: boolean } {
  const required = siblings.findIndex((group, at) => at >= index && group.range !== '0-*');
  return { groups: siblings.slice(index, required < 0 ? undefined : required + 1), mayPass: required < 0 };
}

/** The kinds of record that may follow the last of this lineage. An empty lineage is the start of the body. */
function followersOf(layout: Layout, lineage: readonly Group[]): Group[] {
  let { groups, mayPass } = upToFirstRequired(lineage.at(-1)?.children ?? layout.groups, 0);
  const followers = [...groups];
  for (let depth = lineage.length - 1; mayPass && depth >= 0; depth--) {
    const [group, siblings] = [present(lineage[depth], 'a group'), lineage[depth - 1]?.children ?? layout.groups];
    ({ groups, mayPass } = upToFirstRequired(siblings, siblings.indexOf(group) + 1));
    followers.push(...(group.range === '1' ? [] : [group]), ...groups);
  }
  return followers;
}

/** Works out from one file's records which kind each id stands for, and what each kind looks like. */
export class Survey {
  /** The key is the id that the file uses. */
  readonly shapes = new Map<string, RecordShape>();
  settlementDate: IsoDate = '';
  readonly #followers: Map<Group | undefined, Group[]>;
  #latest: Group | undefined;
  #componentIndicator = '';

  /** The file is taken to have the fields of `base`, in the same order. */
  constructor(readonly base: Layout) {
    this.#followers = new Map([[], ...lineages(base.groups)].map((each) => [each.at(-1), followersOf(base, each)]));
  }

  /** It is true once more records could teach nothing. Extra fields need them all, to show what those can hold. */
  get isComplete(): boolean {
    const shapes = [...this.shapes.values()];
    return (
      shapes.length === allGroups(this.base.groups).length && shapes.every((each) => each.extraValues.length === 0)
    );
  }

  get ambiguity(): Misfit | undefined {
    return [...this.shapes.values()].find((shape) => shape.ambiguity)?.ambiguity;
  }

  /** Takes in the next record, or says why it does not fit. */
  add({ line, id, text }: RawRecord): Misfit | undefined {
    const sample = { at: { line, id }, texts: text.split('|').slice(1), componentIndicator: this.#componentIndicator };
    const followers = this.#followers.get(this.#latest) ?? [];
    const known = this.shapes.get(id);
    if (known && !followers.includes(known.group))
      return { at: sample.at, message: 'the record is out of place, or repeated' };
    const shape = known ? (known.add(sample) ?? known) : this.#identify(sample, followers);
    if (!(shape instanceof RecordShape)) return shape;
    this.shapes.set(id, shape);
    this.#latest = shape.group;
    this.#componentIndicator = shape.textOf('componentIndicator', sample) ?? this.#componentIndicator;
    this.settlementDate ||= expanded(shape.textOf('settlementDate', sample) ?? '');
    return undefined;
  }

  /** A new id is of the kind that may come here, has no id yet, and explains the most of the record's fields. */
  #identify(sample: Sample, followers: readonly Group[]): RecordShape | Misfit {
    const { at, texts } = sample;
    if (!GROUP_ID.test(at.id)) return { at, message: "a record's id should be three capital letters or digits" };
    if (texts.length > MOST_FIELDS) return { at, message: `a record may have ${MOST_FIELDS} fields at most` };
    const identified = new Set([...this.shapes.values()].map(({ group }) => group));
    const tried = followers
      .filter((group) => !identified.has(group))
      .map((group) => new RecordShape(this.base, group, sample))
      .map((shape) => ({ shape, misfit: shape.add(sample) }));
    const fitting = tried.filter(({ misfit }) => !misfit).map(({ shape }) => shape);
    const [best] = sortedBy(fitting, (shape) => shape.extraValues.length);
    if (best) return best;
    const likeliest = tried.length === 1 ? tried[0] : tried.find(({ shape }) => shape.group.id === at.id);
    const kinds = listed(
      followers.map(({ id }) => id),
      'or',
    );
    return likeliest?.misfit ?? { at, message: `it is none of the records that may come here${kinds && `: ${kinds}`}` };
  }
}
