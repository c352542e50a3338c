import type { Role } from '../domain/addressee.js';
import type { Whole } from '../domain/numbers/whole.js';

/** What a generator gives for a field of each kind. Dates are ISO 8601; numbers are counted in their last place. */
interface ValueOfKind {
  text: string;
  date: string;
  dateTime: string;
  flag: boolean;
  integer: Whole;
  decimal: Whole;
  /** A decimal whose places are the layout's `volumePlaces`. */
  volume: Whole;
  empty: null;
}

export type FieldKind = keyof ValueOfKind;
export type GivenValue = ValueOfKind[FieldKind];

export interface Field<
  Kind extends FieldKind = FieldKind,
  Optional extends boolean = boolean,
  Name extends string = string,
> {
  readonly name: Name;
  readonly kind: Kind;
  /** The most characters of text, or digits before the point. */
  readonly width: number;
  readonly places: number;
  readonly optional: Optional;
  /** The only values that a code may have. */
  readonly codes?: readonly string[];
}

export type ValuesOf<Fields extends readonly Field[]> = {
  [Index in keyof Fields]: ValueOfKind[Fields[Index]['kind']] | (Fields[Index]['optional'] extends true ? null : never);
};

export type Range = '1' | '0-*' | '1-*';

/** A kind of record, with those that nest under it. */
export interface Group<
  Fields extends readonly Field[] = readonly Field[],
  Name extends string = string,
  Children extends readonly AnyGroup[] = readonly AnyGroup[],
> {
  readonly id: string;
  /** Its key in the JSON form. */
  readonly name: Name;
  readonly range: Range;
  readonly fields: Fields;
  readonly children: Children;
  /** Its records run through every period of the day. */
  readonly everyPeriod?: boolean;
  /** Its volumes are the sums of this earlier sibling's. */
  readonly dailyTotalOf?: Group;
  /** It comes once in a file, but a recipient's other files of the run may each have another. */
  readonly oneOfSeveral?: boolean;
  /** No published source confirms its id. */
  readonly provisional?: boolean;
}

export interface AnyGroup extends Group<readonly Field[], string, readonly AnyGroup[]> {}

export interface Layout<Groups extends readonly Group[] = readonly Group[]> {
  readonly flow: string;
  readonly role: Role;
  readonly title: string;
  readonly version: string;
  readonly volumePlaces: number;
  readonly groups: Groups;
  /** Group ids that the operator has corrected, by their built-in id. */
  readonly groupIds: Readonly<Record<string, string>>;
  /** What is provisional or chosen, for the reference page. */
  readonly notes: readonly string[];
}

type Traits = Pick<Group, 'everyPeriod' | 'dailyTotalOf' | 'oneOfSeveral' | 'provisional'>;

/** The names and the nesting stay in its type, from which the library's records get theirs. */
export function group<const Fields extends readonly Field[], Name extends string>(
  id: string,
  name: Name,
  range: Range,
  fields: Fields,
  traits: Traits = {},
): Group<Fields, Name, readonly []> {
  return { id, name, range, fields, children: [], ...traits };
}

export function holding<Fields extends readonly Field[], Name extends string, const Children extends readonly Group[]>(
  parent: Group<Fields, Name>,
  ...children: Children
): Group<Fields, Name, Children> {
  return { ...parent, children };
}

export const layoutOf = <const Groups extends readonly Group[]>(given: Layout<Groups>): Layout<Groups> => given;

export const idOf = (layout: Layout, { id }: Group): string => layout.groupIds[id] ?? id;

export const placesOf = (layout: Layout, field: Field): number =>
  field.kind === 'volume' ? layout.volumePlaces : field.places;

/** Each group of a layout as its line of descent, the group itself last, in the order of a file. */
export function lineages(groups: readonly Group[], ancestors: readonly Group[] = []): (readonly Group[])[] {
  return groups.flatMap((each) => [[...ancestors, each], ...lineages(each.children, [...ancestors, each])]);
}

export const allGroups = (groups: readonly Group[]): Group[] =>
  groups.flatMap((each) => [each, ...allGroups(each.children)]);

/** The kinds of record that make a table. The usual choice comes first. */
export function rowKinds(layout: Layout): Group[] {
  const leaves = allGroups(layout.groups).filter((group) => group.children.length === 0);
  return leaves.filter((group) => group.range !== '1' || group.dailyTotalOf);
}
