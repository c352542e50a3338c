import { compact } from '../../domain/calendar.js';
import type { PeriodValues } from '../../domain/numbers/period-values.js';
import { formatScaled, type Whole } from '../../domain/numbers/whole.js';
import type { SettlementDay } from '../../domain/settlement-day.js';
import { KIB, MIB } from '../../support/bytes.js';
import { getOrAdd } from '../../support/collections.js';
import {
  type Field,
  type GivenValue,
  type Group,
  idOf,
  type Layout,
  lineages,
  placesOf,
  type Slot,
  slotsOf,
  type ValuesOf,
  volumePlacesOf,
} from '../layout.js';
import { DayOfRecords, type NumberField } from './day-of-records.js';
import { RecordBuffer, type Section } from './record-buffer.js';

const SECTION_BYTES = MIB;
/** This is more than one call can add: a day of records that each have the most fields, of the longest text. */
const HEADROOM_BYTES = 256 * KIB;

type ColumnsOf<Fields extends readonly Field[]> = {
  [Index in keyof Fields]: PeriodValues | (Fields[Index]['optional'] extends true ? null : never);
};

/** Where a generator sends a file's body. */
export interface Records {
  /** The decimal places to which the generator rounds this kind of record's volumes. */
  volumePlacesOf(group: Group): number;
  record<Fields extends readonly Field[]>(group: Group<Fields>, ...values: ValuesOf<Fields>): void;
  /** A record for each period, of a group whose fields are the period, its label, and then the columns. */
  everyPeriod<Fields extends readonly Field[]>(
    group: Group<readonly [Field, Field, ...Fields]>,
    ...columns: ColumnsOf<Fields>
  ): void;
  /** Records that are the same in every file of this flow, and so are made only once. */
  sameForAll(write: () => void): void;
}

export const TOO_WIDE = 'too-wide';

/** A value does not fit its field. Trying again cannot help. */
export class TooWideError extends Error {
  readonly code = TOO_WIDE;
}

/** One kind of record, as the edition has it. */
interface CompiledGroup {
  readonly id: string;
  readonly depth: number;
  readonly slots: readonly Slot[];
  /** These two go by the field's built-in index. A bound is the least number that does not fit. */
  readonly places: readonly number[];
  readonly bounds: readonly number[];
  day: DayOfRecords | undefined;
}

/** In a record of a period, the built-in fields before the columns: the period and its label. */
const FIELDS_BEFORE_COLUMNS = 2;

function dayOfRecords({ id, slots, places, bounds }: CompiledGroup, { periods }: SettlementDay): DayOfRecords {
  const fields = slots.map((slot): NumberField | string[] => {
    if (typeof slot !== 'number') return periods.map(() => slot.value ?? '');
    if (slot < FIELDS_BEFORE_COLUMNS) return periods.map((period) => (slot === 0 ? String(period.id) : period.label));
    return { column: slot - FIELDS_BEFORE_COLUMNS, places: places[slot] ?? 0, bound: bounds[slot] ?? 0 };
  });
  let prefixes = periods.map(() => id);
  for (let texts = fields[0]; Array.isArray(texts); texts = fields[0]) {
    prefixes = texts.map((text, i) => `${prefixes[i]}|${text}`);
    fields.shift();
  }
  return new DayOfRecords(prefixes, fields);
}

/** Writes the bodies of one layout's files for one day, as sections. A section's bytes must be used at once. */
export class FlowWriter implements Records {
  readonly #groups = new Map<Group, CompiledGroup>();
  readonly #buffer = new RecordBuffer(SECTION_BYTES + HEADROOM_BYTES);
  /** The open records' groups and first values, by depth, for naming a value that does not fit. */
  readonly #openIds: string[] = [];
  readonly #openKeys: (GivenValue | undefined)[] = [];
  #sameForAll: Section[] | undefined;
  #emit: (section: Section) => void = () => {};

  constructor(
    readonly layout: Layout,
    private readonly day: SettlementDay,
  ) {
    for (const lineage of lineages(layout.groups)) {
      for (const [depth, group] of lineage.entries()) {
        getOrAdd(this.#groups, group, () => ({
          id: idOf(layout, group),
          depth,
          slots: slotsOf(layout, group),
          places: group.fields.map((field) => placesOf(layout, group, field)),
          bounds: group.fields.map((field) => Number(`1e${field.width + placesOf(layout, group, field)}`)),
          day: undefined,
        }));
      }
    }
  }

  writeBody(write: (out: Records) => void, emit: (section: Section) => void): void {
    this.#buffer.take();
    this.#emit = emit;
    write(this);
    this.#flush();
  }

  volumePlacesOf(group: Group): number {
    return volumePlacesOf(this.layout, group);
  }

  record(group: Group, ...values: readonly GivenValue[]): void {
    const compiled = this.#compiled(group);
    this.#openIds[compiled.depth] = compiled.id;
    this.#openKeys[compiled.depth] = values[0];
    this.#addRecord(group, compiled, values);
    if (this.#buffer.length >= SECTION_BYTES) this.#flush();
  }

  everyPeriod(group: Group, ...columns: readonly (PeriodValues | null)[]): void {
    const compiled = this.#compiled(group);
    compiled.day ??= dayOfRecords(compiled, this.day);
    if (compiled.day.build(columns)) this.#buffer.addDay(compiled.day);
    else {
      for (const { id, label } of this.day.periods)
        this.#addRecord(group, compiled, [id, label, ...columns.map((column) => column && (column[id - 1] ?? 0))], id);
    }
    if (this.#buffer.length >= SECTION_BYTES) this.#flush();
  }

  #addRecord(group: Group, compiled: CompiledGroup, values: readonly GivenValue[], period?: number): void {
    const buffer = this.#buffer;
    buffer.startRecord(compiled.id);
    for (const slot of compiled.slots) {
      if (typeof slot !== 'number') {
        buffer.addText(slot.value ?? '');
        continue;
      }
      const field = group.fields[slot];
      const value = values[slot] ?? null;
      if (value === null || !field) buffer.addText('');
      else if (typeof value === 'boolean') buffer.addText(value ? 'T' : 'F');
      else if (typeof value !== 'string')
        buffer.addScaled(this.#fitted(group, compiled, slot, value, period), compiled.places[slot] ?? 0);
      else if (field.kind !== 'text') buffer.addText(compact(value));
      else if (value.length <= field.width) buffer.addText(value);
      else throw this.#tooWide(compiled, field, `"${value}"`, `${field.width} characters`);
    }
    buffer.endRecord();
  }

  sameForAll(write: () => void): void {
    this.#flush();
    const emit = this.#emit;
    if (!this.#sameForAll) {
      const sections: Section[] = [];
      this.writeBody(write, (section) => sections.push({ ...section, bytes: section.bytes.slice() }));
      this.#sameForAll = sections;
      this.#emit = emit;
    }
    for (const section of this.#sameForAll) emit(section);
  }

  #flush(): void {
    if (this.#buffer.length > 0) this.#emit(this.#buffer.take());
  }

  #compiled(group: Group): CompiledGroup {
    const compiled = this.#groups.get(group);
    if (!compiled) throw new Error(`${group.id} is not a group of ${this.layout.flow}`);
    return compiled;
  }

  #fitted(group: Group, compiled: CompiledGroup, index: number, value: Whole, period?: number): Whole {
    const field = group.fields[index];
    const bound = compiled.bounds[index] ?? 0;
    if (field === undefined || (value < bound && value > -bound)) return value;
    const places = compiled.places[index] ?? 0;
    throw this.#tooWide(compiled, field, formatScaled(value, places), `${field.width + places} digits`, period);
  }

  #tooWide({ id, depth }: CompiledGroup, field: Field, value: string, room: string, period?: number): TooWideError {
    const parents = this.#openIds.slice(0, depth).map((parent, i) => `${parent} ${this.#openKeys[i]}`);
    const place = [...parents, period === undefined ? id : `${id} ${period}`].join(', ');
    return new TooWideError(`${place}: ${field.name} ${value} is too wide for its field of ${room}`);
  }
}
