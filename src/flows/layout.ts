import type { Role } from '../domain/addressee.js';
import type { Whole } from '../domain/numbers/whole.js';
import { getOrAdd } from '../support/collections.js';

/** What a generator gives for a field of each kind. Dates are ISO 8601; numbers are counted in their last place. */
interface ValueOfKind {
  text: string;
  date: string;
  dateTime: string;
  flag: boolean;
  integer: Whole;
  decimal: Whole;
  /** A decimal whose places an edition may change. */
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
  /** The reader needs it to place a record or a figure, so no edition may leave it out. */
  readonly isKey?: boolean;
}

/** A field that an edition has and the built-in layout has not. It is written as `value`, and read as any text. */
export type ExtraField = { readonly name: string; readonly value?: string };

/** In an edition's list of a record's fields: the name of a built-in field, or an extra field. */
export type FieldItem = string | ExtraField;

export const GROUP_ID = /^[A-Z0-9]{3}$/;
/** Printable ASCII but the bar, as the inside of a class in a regular expression. */
export const EXTRA_CHARACTERS = ' -{}~';
export const LONGEST_EXTRA_VALUE = 100;
export const MOST_FIELDS = 40;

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
  /** The group's key in the JSON form. */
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

/**
 * `groups` are always the built-in ones, which are all that generators and checks know. An edition changes only how they
 * map to bytes, and its three tables go by built-in id.
 */
export interface Layout<Groups extends readonly Group[] = readonly Group[]> {
  readonly flow: string;
  readonly role: Role;
  readonly title: string;
  readonly version: string;
  /** The places of a volume in any record that `decimalPlaces` does not name. */
  readonly volumePlaces: number;
  readonly groups: Groups;
  readonly groupIds: Readonly<Record<string, string>>;
  readonly decimalPlaces?: Readonly<Record<string, number>>;
  readonly fields?: Readonly<Record<string, readonly FieldItem[]>>;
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

export const hasVolumes = (group: Group): boolean => group.fields.some(({ kind }) => kind === 'volume');

/** A daily total has the places of its periods, since it is their sum as printed. */
export const volumePlacesOf = (layout: Layout, group: Group): number =>
  layout.decimalPlaces?.[(group.dailyTotalOf ?? group).id] ?? layout.volumePlaces;

export const placesOf = (layout: Layout, group: Group, field: Field): number =>
  field.kind === 'volume' ? volumePlacesOf(layout, group) : field.places;

/** What stands at one position in a record: a built-in field, by its index in the group, or an extra field. */
export type Slot = number | ExtraField;

/** A record's fields in the order of a file. */
export function slotsOf(layout: Layout, group: Group): Slot[] {
  const names = group.fields.map(({ name }) => name);
  return (layout.fields?.[group.id] ?? names).map((item) => (typeof item === 'string' ? names.indexOf(item) : item));
}

export const extrasOf = (layout: Layout, group: Group): ExtraField[] =>
  slotsOf(layout, group).filter((slot) => typeof slot !== 'number');

/** All that an edition decides about one kind of record. */
export const formOf = (layout: Layout, group: Group): { id: string; places: number; slots: Slot[] } => ({
  id: idOf(layout, group),
  places: hasVolumes(group) ? volumePlacesOf(layout, group) : 0,
  slots: slotsOf(layout, group),
});

const signatures = new WeakMap<Layout, string>();

/** Two layouts with the same signature give the same bytes. */
export const signatureOf = (layout: Layout): string =>
  getOrAdd(signatures, layout, () =>
    JSON.stringify([
      layout.flow,
      layout.role,
      layout.version,
      allGroups(layout.groups).map((group) => formOf(layout, group)),
    ]),
  );

export const isSameLayout = (one: Layout | undefined, other: Layout | undefined): boolean =>
  one !== undefined && other !== undefined && signatureOf(one) === signatureOf(other);

/** Gives a test of whether a line is the record of this kind that has this id, such as the `BM1` of one unit. */
export function recordMatcher(layout: Layout, group: Group, key: string): (line: string) => boolean {
  const [start, position] = [`${idOf(layout, group)}|`, 1 + slotsOf(layout, group).indexOf(0)];
  return (line) => line.startsWith(start) && line.split('|')[position] === key;
}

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
