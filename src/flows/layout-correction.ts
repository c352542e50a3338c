import { listed, quoted } from '../support/wording.js';
import { ENVELOPE_IDS } from './envelope.js';
import { allGroups, type FieldItem, type Group, hasVolumes, type Layout, volumePlacesOf } from './layout.js';

/** What an edition changes in one flow's built-in layout. Each kind of record goes by its built-in id. */
export type LayoutCorrection = {
  readonly version?: string;
  readonly groupIds?: Readonly<Record<string, string>>;
  readonly volumeDecimalPlaces?: number;
  readonly decimalPlaces?: Readonly<Record<string, number>>;
  readonly fields?: Readonly<Record<string, readonly FieldItem[]>>;
};

export function corrected(builtIn: Layout, correction: LayoutCorrection | undefined): Layout {
  if (!correction) return builtIn;
  const { version = builtIn.version, volumeDecimalPlaces = builtIn.volumePlaces } = correction;
  const { groupIds = {}, decimalPlaces, fields } = correction;
  return { ...builtIn, version, groupIds, volumePlaces: volumeDecimalPlaces, decimalPlaces, fields };
}

/** Why a correction cannot work. The path is that of the key at fault, within the correction. */
export interface CorrectionFault {
  readonly path: readonly string[];
  readonly message: string;
}

const groupsOf = (layouts: readonly Layout[]): Map<string, Group> =>
  new Map(allGroups(layouts.flatMap((layout) => layout.groups)).map((group) => [group.id, group]));

const unknownRecord = (key: string, id: string, groups: Map<string, Group>): CorrectionFault => ({
  path: [key, id],
  message: `there is no such record; use its built-in id: ${listed([...groups.keys()], 'or')}`,
});

/** `layouts` are the flow's built-in layouts, one for each role. */
export function* faultsOfIds(
  layouts: readonly Layout[],
  { groupIds = {} }: LayoutCorrection,
): Generator<CorrectionFault> {
  const groups = groupsOf(layouts);
  for (const id of Object.keys(groupIds)) if (!groups.has(id)) yield unknownRecord('groupIds', id, groups);
  // A file is to one role, so a supplier's record and a distributor's may share an id.
  const repeated = layouts.flatMap((layout) => {
    const ids = [...ENVELOPE_IDS, ...allGroups(layout.groups).map(({ id }) => groupIds[id] ?? id)];
    return ids.filter((id, index) => ids.indexOf(id) < index);
  });
  for (const id of new Set(repeated))
    yield { path: ['groupIds'], message: `two kinds of record would have the id ${id}; give each its own` };
}

export function* faultsOfPlaces(layouts: readonly Layout[], correction: LayoutCorrection): Generator<CorrectionFault> {
  const groups = groupsOf(layouts);
  const [layout] = layouts.map((builtIn) => corrected(builtIn, correction));
  if (correction.volumeDecimalPlaces !== undefined && ![...groups.values()].some(hasVolumes))
    yield { path: ['volumeDecimalPlaces'], message: 'the flow has no volumes, so remove this key' };
  for (const [id, places] of Object.entries(correction.decimalPlaces ?? {})) {
    const [group, path] = [groups.get(id), ['decimalPlaces', id]];
    if (!group) yield unknownRecord('decimalPlaces', id, groups);
    else if (!hasVolumes(group)) yield { path, message: 'the record has no volumes, so remove this key' };
    else if (layout && group.dailyTotalOf && places !== volumePlacesOf(layout, group))
      yield {
        path,
        message: `a daily total follows its periods, so give the places of ${group.dailyTotalOf.id} instead`,
      };
  }
}

function* faultsOfRecord(group: Group, items: readonly FieldItem[]): Generator<string> {
  const names = group.fields.map(({ name }) => name);
  // In the JSON form, a record's fields and the records under it are keys of one object.
  const taken = new Set([...names, ...group.children.map(({ name }) => name)]);
  for (const item of items) {
    if (typeof item === 'string') {
      if (!names.includes(item))
        yield `it has no field ${quoted(item)}; use ${listed(names, 'or')}, or { "name": ..., "value": ... } for another`;
    } else if (taken.has(item.name)) yield `the name ${quoted(item.name)} is taken; give the added field another`;
    else taken.add(item.name);
  }
  for (const { name, isKey } of group.fields) {
    if (isKey && !items.includes(name)) yield `the reader needs ${name} to place a record or a figure, so put it back`;
  }
}

export function* faultsOfFields(
  layouts: readonly Layout[],
  { fields = {} }: LayoutCorrection,
): Generator<CorrectionFault> {
  for (const [id, items] of Object.entries(fields)) {
    const groups = groupsOf(layouts);
    const group = groups.get(id);
    if (!group) yield unknownRecord('fields', id, groups);
    else for (const message of faultsOfRecord(group, items)) yield { path: ['fields', id], message };
  }
}
