import type { ComponentChildren, JSX } from 'preact';
import type { Diagnostic } from '../../resources/faults.js';
import { messageOf } from '../../support/errors.js';
import { withCommas } from '../../support/wording.js';
import { ApiError } from '../api.js';
import type { Resource } from '../hooks.js';
import { Table } from './table.js';

export function Diagnostics({
  label,
  diagnostics,
  empty,
}: {
  label: string;
  diagnostics: readonly Diagnostic[];
  empty?: string;
}): JSX.Element {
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

export function Failure({ error }: { error: unknown }): JSX.Element | null {
  if (!error) return null;
  const { errors = [], errorCount = 0 } = error instanceof ApiError ? error.problem : {};
  return (
    <>
      <p class="notice bad" role="alert">
        {messageOf(error)}
      </p>
      {errors.length > 0 && <Diagnostics label="Faults" diagnostics={errors} />}
      {errorCount > errors.length && <p class="quiet">And {withCommas(errorCount - errors.length)} more.</p>}
    </>
  );
}

export function Loaded<Value>({
  from,
  children,
}: {
  from: Resource<Value>;
  children(value: Value): ComponentChildren;
}): JSX.Element {
  if (from.value !== undefined) return <>{children(from.value)}</>;
  if (!from.error)
    return (
      <p class="empty" role="status">
        Loading…
      </p>
    );
  return (
    <>
      <Failure error={from.error} />
      <button type="button" onClick={from.reload}>
        Try again
      </button>
    </>
  );
}

export const Badge = ({ state }: { state: string }): JSX.Element => <span class={`badge ${state}`}>{state}</span>;
