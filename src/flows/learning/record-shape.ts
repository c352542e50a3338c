import { VOLUME_PLACES } from '../../domain/numbers/whole.js';
import { present } from '../../support/collections.js';
import { counted } from '../../support/wording.js';
import { PERIOD } from '../fields.js';
import { type Field, type Group, type Layout, slotsOf, volumePlacesOf } from '../layout.js';
import { isFilledAsItsClass } from '../reading/class-fields.js';
import { fieldRule, type SlotRule } from '../reading/formats.js';
import { isNumber } from '../reading/period-series.js';
import type { At } from '../reading/record.js';

/** Why a record cannot be fitted. */
export interface Misfit {
  readonly at: At;
  readonly message: string;
  readonly field?: string;
  readonly value?: string;
}

/** A record of a file whose layout is being learnt. */
export interface Sample {
  readonly at: At;
  readonly texts: readonly string[];
  /** The indicator of the latest class in the file. */
  readonly componentIndicator: string;
}

/** A built-in field, and where it is taken to stand in a record. */
interface Located {
  readonly field: Field;
  readonly index: number;
  readonly position: number;
}

const placesIn = (text: string): number => (text.includes('.') ? text.length - text.indexOf('.') - 1 : 0);

/** One way in which the built-in fields might lie among a record's own. The first record decides its places. */
class Arrangement {
  readonly places: number;
  readonly #rules: readonly SlotRule[];
  readonly #indicatorsSeen = new Set<string>();

  constructor(
    private readonly group: Group,
    readonly fields: readonly Located[],
    { texts }: Sample,
    usualPlaces: number,
  ) {
    const volume = fields.find(({ field, position }) => field.kind === 'volume' && texts[position]);
    this.places = volume ? Math.min(placesIn(texts[volume.position] ?? ''), VOLUME_PLACES) : usualPlaces;
    this.#rules = fields.map(({ field }) => fieldRule(field, this.places));
  }

  misfitOf({ at, texts, componentIndicator }: Sample): Misfit | undefined {
    for (const [i, { name, accepts, description }] of this.#rules.entries()) {
      const value = texts[this.fields[i]?.position ?? 0] ?? '';
      if (!accepts(value)) return { at, message: `it should be ${description}`, field: name, value };
    }
    // Another order shows in the first record of each kind of class. A later one that is wrongly filled is for `check`.
    if (this.#indicatorsSeen.has(componentIndicator)) return undefined;
    this.#indicatorsSeen.add(componentIndicator);
    const values: string[] = [];
    for (const { index, position } of this.fields) values[index] = texts[position] ?? '';
    if (isFilledAsItsClass(this.group, values, componentIndicator)) return undefined;
    return { at, message: 'the volume fields that are filled are not those of its class' };
  }
}

/** An arrangement that has some of the extra fields before the end. */
interface Rival {
  readonly arrangement: Arrangement;
  /** The first record of which it would give another figure. */
  conflict?: Misfit;
}

const isFigureOf = (group: Group, field: Field): boolean =>
  (group.dailyTotalOf !== undefined || group.fields.includes(PERIOD)) && isNumber(field);

/** What one kind of record looks like in a file, taken as the fields of the base layout and then any extra ones. */
export class RecordShape {
  /** Each extra field's text, or undefined once two records have differed in it. */
  readonly extraValues: (string | undefined)[];
  readonly #knownFieldCount: number;
  readonly #fieldCount: number;
  readonly #arrangement: Arrangement;
  #rivals: Rival[] = [];

  constructor(
    base: Layout,
    readonly group: Group,
    first: Sample,
  ) {
    const slots = slotsOf(base, group);
    const fields = slots.flatMap((index, position) =>
      typeof index === 'number' ? [{ field: present(group.fields[index], 'a field'), index, position }] : [],
    );
    const arranged = (located: readonly Located[]): Arrangement =>
      new Arrangement(group, located, first, volumePlacesOf(base, group));
    this.#knownFieldCount = slots.length;
    this.#fieldCount = Math.max(slots.length, first.texts.length);
    this.extraValues = first.texts.slice(slots.length);
    this.#arrangement = arranged(fields);
    for (let shift = 1; shift <= this.extraValues.length; shift++) {
      for (const { position: from } of fields) {
        const shifted = fields.map((each) =>
          each.position < from ? each : { ...each, position: each.position + shift },
        );
        this.#rivals.push({ arrangement: arranged(shifted) });
      }
    }
  }

  get places(): number {
    return this.#arrangement.places;
  }

  /** It is defined if all the records would also fit in a way that gives other figures. */
  get ambiguity(): Misfit | undefined {
    return this.#rivals.find(({ conflict }) => conflict)?.conflict;
  }

  textOf(name: string, { texts }: Sample): string | undefined {
    const located = this.#arrangement.fields.find(({ field }) => field.name === name);
    return located && texts[located.position];
  }

  /** Takes in one more record, the first included, or says why it does not fit. */
  add(sample: Sample): Misfit | undefined {
    const { at, texts } = sample;
    if (texts.length !== this.#fieldCount)
      return { at, message: `the record has ${counted(texts.length, 'field')}, but should have ${this.#fieldCount}` };
    const misfit = this.#arrangement.misfitOf(sample);
    if (misfit) return misfit;
    for (const [i, value] of this.extraValues.entries())
      if (value !== texts[this.#knownFieldCount + i]) this.extraValues[i] = undefined;
    this.#rivals = this.#rivals.filter(({ arrangement }) => !arrangement.misfitOf(sample));
    for (const rival of this.#rivals) rival.conflict ??= this.#conflictWith(rival.arrangement, sample);
    return undefined;
  }

  #conflictWith(rival: Arrangement, { at, texts }: Sample): Misfit | undefined {
    for (const [i, { field, position }] of this.#arrangement.fields.entries()) {
      const other = rival.fields[i]?.position ?? position;
      if (!isFigureOf(this.group, field) || texts[position] === texts[other]) continue;
      const more = counted(this.extraValues.length, 'extra field');
      const message = `the record has ${more}, and this figure could be field ${position + 1} or field ${other + 1}`;
      return { at, message, field: field.name };
    }
    return undefined;
  }
}
