import type { JSX } from 'preact';
import type { Reconciliation } from '../../resources/analysis.js';
import { withCommas } from '../../support/wording.js';
import { read } from '../api.js';
import { Form } from '../parts/actions.js';
import { Table } from '../parts/table.js';

function Outcome({ ok, checks }: Reconciliation): JSX.Element {
  return (
    <>
      <p class={ok ? 'notice good' : 'notice bad'} role="status">
        {ok ? 'The files agree with each other.' : 'Some figures disagree. The first 100 of each check are listed.'}
      </p>
      <Table
        label="Checks"
        rows={checks}
        columns={[
          ['Check', (check) => check.description, 'prose'],
          ['Compared', (check) => withCommas(check.compared), 'number'],
          ['Disagreements', (check) => withCommas(check.disagreementCount), 'number'],
        ]}
      />
      {!ok && (
        <Table
          label="Disagreements"
          rows={checks.flatMap((check) => check.disagreements)}
          columns={[
            ['File', (each) => each.file],
            ['Line', (each) => each.line, 'number'],
            ['What disagrees', (each) => each.message, 'prose'],
          ]}
        />
      )}
    </>
  );
}

export function Reconcile({ runNumber }: { runNumber: number }): JSX.Element {
  return (
    <>
      <p>
        This reads every stored file back, and holds the files against each other and the takes. It does not say whether
        the volumes are right: the verdict speaks to that.
      </p>
      <Form
        name={`Reconcile run ${runNumber}`}
        verb="Reconcile"
        isReadOnly
        work={() => read<Reconciliation>(`/v1/runs/${runNumber}/reconciliation`)}
        outcome={(result) => <Outcome {...result} />}
      />
    </>
  );
}
