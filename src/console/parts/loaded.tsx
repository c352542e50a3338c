import type { ComponentChildren, JSX } from 'preact';
import type { Resource } from '../data.js';
import { when } from '../format.js';

interface LoadedProps<Value> {
  readonly from: Resource<Value>;
  children(value: Value): ComponentChildren;
}

/** Shows that something is loading, has failed or is stale. A failed refresh leaves its children as they are. */
export function Loaded<Value>({ from, children }: LoadedProps<Value>): JSX.Element {
  const { data, error, dataUpdatedAt, refetch } = from;
  const stale = data !== undefined && `This may be out of date: it was loaded on ${when(dataUpdatedAt)}. `;
  return (
    <>
      {error && (
        <p class={stale ? 'notice' : 'notice bad'} role="alert">
          {stale}
          {error.message}{' '}
          <button type="button" onClick={() => refetch()}>
            Try again
          </button>
        </p>
      )}
      {data === undefined && !error && (
        <p class="empty" role="status">
          Loading…
        </p>
      )}
      {data !== undefined && children(data)}
    </>
  );
}
