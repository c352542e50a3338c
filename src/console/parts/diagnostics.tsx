import type { JSX } from 'preact';
import type { Diagnostic } from '../../resources/faults.js';
import { messageOf } from '../../support/errors.js';
import { withCommas } from '../../support/wording.js';
import { ApiError } from '../api.js';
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
