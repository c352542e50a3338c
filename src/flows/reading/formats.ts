import { expanded, isIsoDate } from '../../domain/calendar.js';
import { FLOW_CHARACTERS } from '../../domain/flow-text.js';
import { present } from '../../support/collections.js';
import { counted, listed, quoted } from '../../support/wording.js';
import {
  EXTRA_CHARACTERS,
  type Field,
  type Group,
  idOf,
  type Layout,
  type Slot,
  slotsOf,
  volumePlacesOf,
} from '../layout.js';
import type { RawRecord, RecordFields, Report } from './record.js';

export const isDate = (text: string): boolean => /^\d{8}$/.test(text) && isIsoDate(expanded(text));
export const isDateTime = (text: string): boolean =>
  /^\d{8}([01]\d|2[0-3])[0-5]\d[0-5]\d$/.test(text) && isDate(text.slice(0, 8));

interface Format {
  readonly pattern: string;
  readonly description: string;
  /** It checks what a pattern cannot. */
  readonly test?: (text: string) => boolean;
}

function formatOf(field: Field, volumePlaces: number): Format {
  const { width, codes } = field;
  const whole = `(?:0|[1-9]\\d{0,${Math.max(0, width - 1)}})`;
  const places = field.kind === 'volume' ? volumePlaces : field.places;
  switch (field.kind) {
    case 'empty':
      return { pattern: '', description: 'empty' };
    case 'flag':
      return { pattern: '[TF]', description: 'T or F' };
    case 'date':
      return { pattern: '\\d{8}', description: 'a date, as YYYYMMDD', test: isDate };
    case 'dateTime':
      return { pattern: '\\d{14}', description: 'a time in UTC, as YYYYMMDDHHMMSS', test: isDateTime };
    case 'integer':
      return { pattern: whole, description: `an integer of up to ${width} digits` };
    case 'text':
      if (codes) return { pattern: codes.join('|'), description: listed(codes, 'or') };
      return {
        pattern: `[${FLOW_CHARACTERS}]{1,${width}}`,
        description: `text of up to ${counted(width, 'character')}`,
      };
    default:
      return {
        // Zero has no sign.
        pattern: `(?:-(?=[0.]*[1-9]))?${whole}${places > 0 ? `\\.\\d{${places}}` : ''}`,
        description: `a decimal of ${places} places and up to ${width + places} digits`,
      };
  }
}

const ANY_TEXT: Format = { pattern: `[${EXTRA_CHARACTERS}]*`, description: 'printable ASCII text' };

/** The rule for one position in a record. */
export interface SlotRule {
  readonly name: string;
  readonly pattern: string;
  readonly description: string;
  readonly isPatternEnough: boolean;
  accepts(text: string): boolean;
}

function ruleOf(name: string, { pattern, description, test }: Format, isOptional: boolean): SlotRule {
  const source = `(?:${pattern})${isOptional ? '?' : ''}`;
  const regExp = new RegExp(`^${source}$`);
  const accepts = (text: string): boolean => regExp.test(text) && (test?.(text) ?? true);
  return { name, pattern: source, description, isPatternEnough: !test, accepts };
}

/** `volumePlaces` applies only to a volume. */
export const fieldRule = (field: Field, volumePlaces: number): SlotRule =>
  ruleOf(field.name, formatOf(field, volumePlaces), field.optional);

/** Gives a record's fields, or reports each that is malformed. */
export type FieldSplitter = (record: RawRecord, report: Report) => RecordFields | undefined;

/** Puts the texts of a record that an edition has rearranged into their built-in order. */
function rearranged(
  group: Group,
  slots: readonly Slot[],
  texts: readonly string[],
  record: RawRecord,
  report: Report,
): RecordFields | undefined {
  const values: (string | undefined)[] = group.fields.map(() => undefined);
  let extras: Map<string, string> | undefined;
  for (const [position, slot] of slots.entries()) {
    const text = texts[position] ?? '';
    if (typeof slot !== 'number') {
      extras ??= new Map();
      extras.set(slot.name, text);
    } else if ((values[slot] ?? text) === text) values[slot] = text;
    else
      return void report(
        record,
        `the record also gives it as ${quoted(values[slot] ?? '')}`,
        group.fields[slot]?.name,
        text,
      );
  }
  return { values, extras };
}

export function fieldSplitter(layout: Layout, group: Group): FieldSplitter {
  const slots = slotsOf(layout, group);
  const rules = slots.map((slot) =>
    typeof slot === 'number'
      ? fieldRule(present(group.fields[slot], `a field of ${group.id}`), volumePlacesOf(layout, group))
      : ruleOf(slot.name, ANY_TEXT, false),
  );
  const isAsBuiltIn = slots.length === group.fields.length && slots.every((slot, position) => slot === position);
  // Nearly every record is right, and one match of it all is several times quicker than one for each field.
  const whole = new RegExp(`^${[idOf(layout, group), ...rules.map(({ pattern }) => `(${pattern})`)].join('\\|')}$`);
  const patternsSuffice = rules.every(({ isPatternEnough }) => isPatternEnough);
  return (record, report) => {
    const match = patternsSuffice ? whole.exec(record.text) : null;
    const texts = match ? match.slice(1) : checkedTexts(rules, record, report);
    if (!texts) return undefined;
    return isAsBuiltIn ? { values: texts, extras: undefined } : rearranged(group, slots, texts, record, report);
  };
}

function checkedTexts(rules: readonly SlotRule[], record: RawRecord, report: Report): string[] | undefined {
  const texts = record.text.split('|').slice(1);
  if (texts.length !== rules.length)
    return void report(record, `the record has ${texts.length} fields, but should have ${rules.length}`);
  let isSound = true;
  for (const [position, { name, accepts, description }] of rules.entries()) {
    const text = texts[position] ?? '';
    if (accepts(text)) continue;
    report(record, `it should be ${description}`, name, text);
    isSound = false;
  }
  return isSound ? texts : undefined;
}
