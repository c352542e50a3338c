import { expanded, isIsoDate } from '../../domain/calendar.js';
import { FLOW_CHARACTERS } from '../../domain/flow-text.js';
import { counted, listed } from '../../support/wording.js';
import { type Field, type Group, idOf, type Layout, placesOf } from '../layout.js';
import type { RawRecord, Report } from './record.js';

export const isDate = (text: string): boolean => /^\d{8}$/.test(text) && isIsoDate(expanded(text));
export const isDateTime = (text: string): boolean =>
  /^\d{8}([01]\d|2[0-3])[0-5]\d[0-5]\d$/.test(text) && isDate(text.slice(0, 8));

interface Format {
  readonly pattern: string;
  readonly description: string;
  /** What a pattern cannot say. */
  readonly test?: (text: string) => boolean;
}

export function formatOf(layout: Layout, field: Field): Format {
  const { width, codes } = field;
  const whole = `(?:0|[1-9]\\d{0,${Math.max(0, width - 1)}})`;
  const places = placesOf(layout, field);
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

/** Gives a record's values, or reports each that is malformed. */
export type FieldSplitter = (record: RawRecord, report: Report) => string[] | undefined;

export function fieldSplitter(layout: Layout, group: Group): FieldSplitter {
  const formats = group.fields.map((field) => {
    const { pattern, description, test } = formatOf(layout, field);
    const source = `(?:${pattern})${field.optional ? '?' : ''}`;
    return { name: field.name, source, regExp: new RegExp(`^${source}$`), description, test };
  });
  // Nearly every record is right, and one match of it all is several times quicker than one for each field.
  const whole = new RegExp(`^${[idOf(layout, group), ...formats.map(({ source }) => `(${source})`)].join('\\|')}$`);
  const patternsSuffice = formats.every(({ test }) => !test);
  return (record, report) => {
    const match = patternsSuffice ? whole.exec(record.text) : null;
    if (match) return match.slice(1);
    const values = record.text.split('|').slice(1);
    if (values.length !== formats.length) {
      report(record, `the record has ${values.length} fields, but should have ${formats.length}`);
      return undefined;
    }
    let sound = true;
    for (const [index, { name, regExp, test, description }] of formats.entries()) {
      const value = values[index] ?? '';
      if (regExp.test(value) && (test?.(value) ?? true)) continue;
      report(record, `it should be ${description}`, name, value);
      sound = false;
    }
    return sound ? values : undefined;
  };
}
