import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Diagnostic } from '../../resources/faults.js';
import { messageOf } from '../../support/errors.js';
import { withCommas } from '../../support/wording.js';
import { ApiError } from '../api.js';
import type { Resource } from '../data.js';
import { when } from '../format.js';
import { Table } from './table.js';

interface DiagnosticsProps {
  readonly label: string;
  readonly diagnostics: readonly Diagnostic[];
  readonly empty?: string;
}

export function Diagnostics({ label, diagnostics, empty }: DiagnosticsProps): JSX.Element {
  return (
    <Table
      label={label}
      rows={diagnostics}
      empty={empty}
      columns={[
        ['File', (diagnostic) => diagnostic.file],
        ['Line', (diagnostic) => diagnostic.line, 'number'],
        ['Column', (diagnostic) => diagnostic.column],
        ['Message', (diagnostic) => diagnostic.message, 'prose'],
      ]}
    />
  );
}

export function Failure({ error }: { error: unknown }): JSX.Element {
  const { errors = [], errorCount = 0 } = error instanceof ApiError ? error.problem : {};
  return (
    <>
      <p class="notice bad" role="alert">
        {messageOf(error)}
      </p>
      <Diagnostics label="Faults" diagnostics={errors} />
      {errorCount > errors.length && <p class="quiet">And {withCommas(errorCount - errors.length)} more.</p>}
    </>
  );
}

/** Scrolls to its content when that appears. It is for the answer to a click, which may be far from the click. */
export function Revealed({ children }: { children: ComponentChildren }): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  useEffect(() => box.current?.scrollIntoView({ block: 'nearest' }), []);
  return (
    <div ref={box} class="revealed">
      {children}
    </div>
  );
}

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

export const Badge = ({ state }: { state: string }): JSX.Element => <span class={`badge ${state}`}>{state}</span>;
