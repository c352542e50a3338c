import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { isIsoDate } from '../../domain/calendar.js';
import { go, useAddress } from '../address.js';

interface SelectProps {
  /** The name under which a form sends it. */
  readonly name?: string;
  readonly label: string;
  readonly value: string;
  readonly options: readonly (readonly [value: string, text: string])[];
  onChange(value: string): void;
}

export function Select({ name, label, value, options, onChange }: SelectProps): JSX.Element {
  return (
    <label>
      {label}
      <select name={name} aria-label={label} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

interface FilterProps extends Pick<SelectProps, 'label' | 'options'> {
  readonly name: string;
  readonly usual?: string;
  /** The choices that depend on this one, and are forgotten when it changes. */
  readonly clears?: readonly string[];
}

/** A choice that is kept in the address. */
export function Filter({ name, usual, clears = [], ...select }: FilterProps): JSX.Element {
  const cleared = Object.fromEntries(clears.map((each) => [each, null]));
  return (
    <Select
      {...select}
      value={useAddress().query[name] ?? usual ?? ''}
      onChange={(value) => go({ ...cleared, [name]: value })}
    />
  );
}

/** Without `max`, a browser lets a year run on to six digits. */
export const DATE_INPUT = { type: 'date', max: '9999-12-31' } as const;

/** Text or a date that is kept in the address. A date goes there only once its year is whole. */
export function TypedFilter({ name, label, isDate }: { name: string; label: string; isDate?: boolean }): JSX.Element {
  const { query } = useAddress();
  const [unfinished, setUnfinished] = useState<string>();
  const kind = isDate ? DATE_INPUT : ({ type: 'search' } as const);
  function take(text: string): void {
    const isWhole = !isDate || text === '' || isIsoDate(text);
    setUnfinished(isWhole ? undefined : text);
    if (isWhole) go({ [name]: text }, 'replaceState');
  }
  return (
    <label>
      {label}
      <input
        {...kind}
        value={unfinished ?? query[name] ?? ''}
        onInput={(event) => take(event.currentTarget.value)}
        onBlur={() => setUnfinished(undefined)}
      />
    </label>
  );
}

export const anyOf = (values: readonly string[]): SelectProps['options'] => [
  ['', 'Any'],
  ...values.map((value) => [value, value] as const),
];

export const matches = (search: string | undefined, ...texts: readonly unknown[]): boolean =>
  texts.some((text) =>
    String(text ?? '')
      .toLowerCase()
      .includes(search?.trim().toLowerCase() ?? ''),
  );
