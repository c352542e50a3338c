import type { JSX } from 'preact';
import { go, PAGE_PREFIX, useAddress } from '../address.js';

export interface Paging {
  /** Where the current page starts; undefined for the first. */
  readonly start: string | undefined;
  buttons(next: string | number | null, note?: string): JSX.Element | null;
}

/** The address keeps where each page so far began, since a cursor leads only onwards. */
export function usePaging(list = 'starts'): Paging {
  const name = PAGE_PREFIX + list.toLowerCase().replace(/\W+/g, '-');
  const starts = useAddress().query[name]?.split('.') ?? [];
  const turnTo = (to: readonly (string | number | null)[]) => (): void => go({ [name]: to.join('.') });
  return {
    start: starts.at(-1),
    buttons: (next, note) =>
      starts.length === 0 && next === null ? null : (
        <div class="fields">
          <button type="button" disabled={starts.length === 0} onClick={turnTo(starts.slice(0, -1))}>
            Previous
          </button>
          <button type="button" disabled={next === null} onClick={turnTo([...starts, next])}>
            Next
          </button>
          <span class="quiet">{note}</span>
        </div>
      ),
  };
}
