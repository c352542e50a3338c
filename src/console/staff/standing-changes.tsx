import type { JSX } from 'preact';
import type { Deletion, StandingOutcome } from '../../resources/standing-data.js';
import { withCommas } from '../../support/wording.js';
import { useIsStaff } from '../identity.js';
import { Diagnostics } from '../parts/diagnostics.js';
import { Table } from '../parts/table.js';
import { TABLE_TITLES } from './standing-tables.js';

export function StandingChanges({ tables, warnings }: StandingOutcome): JSX.Element {
  const changes = tables.map(
    ({ kind, added, removed }) => `${TABLE_TITLES[kind]}: ${withCommas(added)} added, ${withCommas(removed)} removed.`,
  );
  return (
    <>
      <p class="notice good" role="status">
        {changes.join(' ')} A changed row counts as both.{' '}
        {useIsStaff() && <a href="#/audit">The audit trail has the rows.</a>}
      </p>
      <Diagnostics label="Warnings" diagnostics={warnings} />
    </>
  );
}

/** What the deletion of a run does to the standing data that the run brought. */
export function DeletedRows({ tables, conflict }: Deletion): JSX.Element {
  if (conflict)
    return (
      <p class="notice">
        The standing data that it brought stays, since taking it back would leave a fault: {conflict}
      </p>
    );
  if (tables.length === 0) return <p>It changed no standing data, so none is taken back.</p>;
  return (
    <>
      <p>What it changed in the standing data is taken back, apart from rows that have been sent or used since.</p>
      <Table
        label="Standing data"
        rows={tables}
        columns={[
          ['Table', (table) => TABLE_TITLES[table.kind]],
          ['Rows taken back', (table) => table.takenBack, 'number'],
          ['Kept: sent again since', (table) => table.sentSince, 'number'],
          ['Kept: used by a published run', (table) => table.usedSince, 'number'],
        ]}
      />
    </>
  );
}
