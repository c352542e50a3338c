// Whatever chooses a view is in the address, after `#`, so that every view survives Back and reload.
import { useEffect, useState } from 'preact/hooks';
import { type Query, withQuery } from './api.js';

export interface Address {
  readonly parts: readonly string[];
  readonly query: Readonly<Record<string, string | undefined>>;
}

function currentAddress(): Address {
  const [path = '', ...search] = location.hash.split('?');
  return { parts: path.split('/').slice(1), query: Object.fromEntries(new URLSearchParams(search.join('?'))) };
}

export function useAddress(): Address {
  const [, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  return currentAddress();
}

export const PAGE_PREFIX = 'page-';

/** This view's address, changed. Any other change than a turn of a page goes back to the first pages. */
export function addressWith(changes: Query): string {
  const { parts, query } = currentAddress();
  const isTurn = Object.keys(changes).every((name) => name.startsWith(PAGE_PREFIX));
  const kept = Object.entries(query).filter(([name]) => isTurn || !name.startsWith(PAGE_PREFIX));
  return withQuery(`#/${parts.join('/')}`, { ...Object.fromEntries(kept), ...changes });
}

/** Typing replaces the address, so that Back does not go letter by letter. */
export function go(changes: Query, how: 'pushState' | 'replaceState' = 'pushState'): void {
  history[how](null, '', addressWith(changes));
  dispatchEvent(new Event('hashchange'));
}

export const runAddress = (runNumber: number, tab = '', query: Query = {}): string =>
  withQuery(`#/runs/${runNumber}${tab && `/${tab}`}`, query);
