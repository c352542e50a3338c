import { parseScaled, type Whole } from '../../domain/numbers/whole.js';
import { faultAtPath, type OnFault, refuse } from '../faults.js';
import type { Item, NumberItem } from '../structure.js';
import { NUMBER_MARK } from './json-values.js';

type JsonObject = Readonly<Record<string, unknown>>;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export interface Origin {
  readonly file: string;
  /** It is told of what the schema forbids, but can be read all the same. */
  readonly onFlaw: OnFault;
}

const DECIMAL = /^(-?)(\d{1,30})(?:\.(\d{1,40}))?(?:e([-+]?\d{1,2}))?$/i;
const MOST_WHOLE_DIGITS = 15;
const AS_THE_SCHEMA_HAS_IT = Array.from(
  { length: 10 },
  (_, places) => new RegExp(`^-?\\d{1,${MOST_WHOLE_DIGITS}}\\.\\d{${places}}$`),
);

/** A decimal in any notation, counted in the last of `places` places; undefined if that would lose a digit. */
function scaled(text: string, places: number): Whole | undefined {
  const [, sign, whole, fraction = '', exponent = '0'] = DECIMAL.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const shift = places + Number(exponent) - fraction.length;
  const digits = whole + fraction + '0'.repeat(Math.max(0, shift));
  const kept = shift < 0 ? digits.slice(0, shift) : digits;
  if (/[1-9]/.test(digits.slice(kept.length))) return undefined;
  return kept.replace(/^0+/, '').length > MOST_WHOLE_DIGITS + places ? undefined : parseScaled(`${sign}0${kept}`, 0);
}

/** An object of a report, with its place. What is asked of it and is not as it should be throws a `FlowError`. */
export class JsonNode {
  readonly value: JsonObject;

  constructor(
    readonly origin: Origin,
    readonly path: string,
    value: unknown,
  ) {
    if (!isObject(value)) refuse(origin.file, path, value === undefined ? 'it is missing' : 'it must be an object');
    this.value = value;
  }

  has(key: string): boolean {
    return this.value[key] !== undefined && this.value[key] !== null;
  }

  object(key: string): JsonNode {
    return new JsonNode(this.origin, `${this.path}.${key}`, this.value[key]);
  }

  /** The schemas require no list, so one that is left out is empty. */
  list(key: string, mostEntries: number): JsonNode[] {
    const entries = this.value[key] ?? [];
    if (!Array.isArray(entries)) this.refuse(key, 'it must be a list');
    if (entries.length > mostEntries)
      this.refuse(key, `it has ${entries.length} entries, and may have ${mostEntries} at most`);
    return entries.map((entry, index) => new JsonNode(this.origin, `${this.path}.${key}[${index}]`, entry));
  }

  /** A flag is `T` or `F`, as in a flow. */
  text(item: Exclude<Item, NumberItem>): string {
    const value = this.value[item.key];
    if (item.kind === 'flag' && typeof value === 'boolean') return value ? 'T' : 'F';
    if (item.kind === 'text' && typeof value === 'string' && item.pattern.test(value)) return value;
    return this.refuse(item.key, `it must be ${item.kind === 'text' ? item.expected : 'true or false'}`);
  }

  number(item: NumberItem): Whole | null {
    const { key, places } = item;
    const value = this.value[key];
    if (value === null && item.mayBeNull) return null;
    if (typeof value === 'string' && AS_THE_SCHEMA_HAS_IT[places]?.test(value) && places > 0)
      return parseScaled(value, places);
    if (places === 0 && typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) return value;
    return this.#irregularNumber(item, value);
  }

  #irregularNumber({ key, places, mayBeNull }: NumberItem, value: unknown): Whole | null {
    const expected = places === 0 ? 'a whole number from 0' : `a string with ${places} decimal places`;
    if (value === undefined && mayBeNull) {
      this.flaw(key, 'it is missing, and should be null');
      return null;
    }
    const isJsonNumber = typeof value === 'number' || (typeof value === 'string' && value.startsWith(NUMBER_MARK));
    const read =
      typeof value === 'string' || Number.isSafeInteger(value)
        ? scaled(String(value).replace(NUMBER_MARK, ''), places)
        : undefined;
    if (read === undefined || (places === 0 && read < 0)) this.refuse(key, `it must be ${expected}`);
    if (places > 0 || !isJsonNumber)
      this.flaw(key, `it should be ${expected}${isJsonNumber ? ', and not a JSON number' : ''}`);
    return read;
  }

  wholeNumber(key: string, least: number, most: number): number {
    const value = this.number({ key, name: key, kind: 'number', places: 0 });
    if (typeof value === 'number' && value >= least && value <= most) return value;
    return this.refuse(key, `it must be from ${least} to ${most}`);
  }

  #shown(key: string): string | null {
    const value = this.value[key];
    // Such a number has lost its last digits.
    if (value === undefined || (typeof value === 'number' && !Number.isSafeInteger(value))) return null;
    return typeof value === 'object' && value !== null ? null : String(value).replace(NUMBER_MARK, '').slice(0, 100);
  }

  flaw(key: string, message: string): void {
    this.origin.onFlaw(faultAtPath(this.origin.file, `${this.path}.${key}`, message, this.#shown(key)));
  }

  refuse(key: string, message: string): never {
    const reason = this.value[key] === undefined ? 'it is missing' : message;
    refuse(this.origin.file, `${this.path}.${key}`, reason, this.#shown(key));
  }
}
