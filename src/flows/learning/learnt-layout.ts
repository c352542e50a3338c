import { isDeepStrictEqual } from 'node:util';
import type { IsoDate } from '../../domain/calendar.js';
import { sortedBy } from '../../support/collections.js';
import type { Edition, Flow } from '../catalogue.js';
import {
  allGroups,
  type ExtraField,
  type FieldItem,
  type Group,
  hasVolumes,
  type Layout,
  LONGEST_EXTRA_VALUE,
} from '../layout.js';
import type { LayoutCorrection } from '../layout-correction.js';
import type { Survey } from './survey.js';

/** What files have shown of one kind of record. */
interface Kind {
  readonly id: string;
  readonly places: number;
  /** The fields before the extra ones, if a known edition gave them. */
  readonly given: readonly FieldItem[] | undefined;
  /** Each extra field's text, where every record has the same. */
  readonly extraValues: readonly (string | undefined)[];
}

function withExtras(known: readonly FieldItem[], { extraValues }: Kind): FieldItem[] {
  const extras = extraValues.map((value, index): ExtraField => {
    // The number is the field's position in the record, so it is not that of an extra field that is known already.
    const name = `field${known.length + index + 1}`;
    return value && value.length <= LONGEST_EXTRA_VALUE ? { name, value } : { name };
  });
  return [...known, ...extras];
}

const unlessEmpty = <Value>(key: string, entries: [string, Value][]): Record<string, Record<string, Value>> =>
  entries.length > 0 ? { [key]: Object.fromEntries(entries) } : {};

/** One layout of a flow, gathered from all the files that agree on it. Each may show only some kinds of record. */
export class LearntLayout {
  readonly #kinds = new Map<Group, Kind>();
  readonly firstDate: IsoDate;
  /** The lists of fields that known editions gave. They are kept for the kinds of record that no file has. */
  #givenFields: Layout['fields'];

  /** The survey is that of its earliest file. */
  constructor(
    readonly flow: Flow,
    private readonly version: string,
    { settlementDate }: Survey,
  ) {
    this.firstDate = settlementDate;
  }

  agreesWith(version: string, { base, shapes }: Survey): boolean {
    return (
      base.flow === this.flow.name &&
      version === this.version &&
      [...shapes].every(([id, { group, places, extraValues }]) => {
        const kind = this.#kinds.get(group);
        if (!kind) return true;
        const hasSameFields =
          isDeepStrictEqual(kind.given, base.fields?.[group.id]) && kind.extraValues.length === extraValues.length;
        return kind.id === id && hasSameFields && (kind.places === places || !hasVolumes(group));
      })
    );
  }

  add({ base, shapes }: Survey): void {
    this.#givenFields = { ...base.fields, ...this.#givenFields };
    for (const [id, { group, places, extraValues }] of shapes) {
      const before = this.#kinds.get(group)?.extraValues ?? extraValues;
      const common = extraValues.map((value, index) => (value === before[index] ? value : undefined));
      this.#kinds.set(group, { id, places, given: base.fields?.[group.id], extraValues: common });
    }
  }

  /** It says only what differs from the built-in layout. A kind of record that no file had stays as it was. */
  get correction(): LayoutCorrection {
    const ids: [string, string][] = [];
    const places: [string, number][] = [];
    const fields: [string, readonly FieldItem[]][] = [];
    const [builtIn] = this.flow.layouts;
    for (const group of new Set(allGroups(this.flow.layouts.flatMap((layout) => layout.groups)))) {
      const kind = this.#kinds.get(group);
      const known = kind ? kind.given : this.#givenFields?.[group.id];
      if (kind && kind.id !== group.id) ids.push([group.id, kind.id]);
      if (kind && hasVolumes(group) && !group.dailyTotalOf && kind.places !== builtIn?.volumePlaces)
        places.push([group.id, kind.places]);
      if (kind?.extraValues.length)
        fields.push([group.id, withExtras(known ?? group.fields.map(({ name }) => name), kind)]);
      else if (known) fields.push([group.id, known]);
    }
    return {
      ...(this.version === builtIn?.version ? {} : { version: this.version }),
      ...unlessEmpty('groupIds', ids),
      ...unlessEmpty('decimalPlaces', places),
      ...unlessEmpty('fields', fields),
    };
  }
}

/**
 * The layouts come in the order of their first dates. Each flow's first goes into the first edition, and each later one
 * starts an edition on its first date, which flows that change on the same date share.
 */
export function asEditions(layouts: readonly LearntLayout[]): Edition[] {
  const firsts = layouts.filter((layout) => layouts.find(({ flow }) => flow === layout.flow) === layout);
  const changes: { from?: IsoDate; layouts: LearntLayout[] }[] = [{ layouts: firsts }];
  for (const layout of layouts.filter((each) => !firsts.includes(each))) {
    const [latest, from] = [changes.at(-1), layout.firstDate];
    if (latest?.from === from && !latest.layouts.some(({ flow }) => flow === layout.flow)) latest.layouts.push(layout);
    else changes.push({ from, layouts: [layout] });
  }
  const inForce = new Map<string, LayoutCorrection>();
  return changes.map(({ from, layouts: changed }) => {
    for (const layout of changed) inForce.set(layout.flow.name, layout.correction);
    const corrections = [...inForce].filter(([, correction]) => Object.keys(correction).length > 0);
    return { ...(from ? { from } : {}), ...Object.fromEntries(sortedBy(corrections, ([flow]) => flow)) };
  });
}
