import { expanded } from '../../domain/calendar.js';
import type { Field } from '../layout.js';
import type { PlacedRecord } from './record.js';

/** Decimals are strings, dates and times are ISO 8601, and a field that is empty or left out is null. */
export type FieldValue = string | number | boolean | null;

export function plainValue({ kind }: Field, text: string): FieldValue {
  if (text === '') return null;
  if (kind === 'integer') return Number(text);
  if (kind === 'flag') return text === 'T';
  return kind === 'date' || kind === 'dateTime' ? expanded(text) : text;
}

export function namedFields({ group, values, extras }: PlacedRecord): Record<string, FieldValue> {
  const fields: Record<string, FieldValue> = {};
  for (const [index, field] of group.fields.entries()) {
    if (field.kind !== 'empty') fields[field.name] = plainValue(field, values[index] ?? '');
  }
  for (const [name, text] of extras ?? []) fields[name] = text || null;
  return fields;
}
