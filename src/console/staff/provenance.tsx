import type { JSX } from 'preact';
import type { RunSettings } from '../../resources/provenance.js';
import type { Run } from '../../resources/runs.js';
import { withCommas } from '../../support/wording.js';
import { withQuery } from '../api.js';
import { useIsStaff } from '../identity.js';
import { DownloadButton } from '../parts/actions.js';
import { Facts } from '../parts/facts.js';
import { Table } from '../parts/table.js';

const NOT_RECORDED = 'Not recorded';

function Layouts({ layouts }: Pick<RunSettings, 'layouts'>): JSX.Element {
  return Object.keys(layouts).length > 0 ? <code>{JSON.stringify(layouts, null, 1)}</code> : <>The built-in ones</>;
}

export function Provenance({ run: { runNumber, provenance } }: { run: Run }): JSX.Element {
  const { inputs, submittedBy, software, senderId, testFlag, layouts } = provenance ?? {};
  const isStaff = useIsStaff();
  return (
    <>
      <Facts
        facts={[
          ['Submitted by', submittedBy?.name ?? NOT_RECORDED],
          ['Written by version', software ?? NOT_RECORDED],
          ['Sender id', senderId ?? NOT_RECORDED],
          ['Test flag', testFlag ?? NOT_RECORDED],
          ['Layouts', layouts ? <Layouts layouts={layouts} /> : NOT_RECORDED],
        ]}
      />
      <Table
        label="Inputs"
        rows={inputs ?? []}
        empty="The version that stored this run did not record its input files."
        columns={[
          ['Input, as it was sent', (input) => input.name],
          ['Bytes', (input) => withCommas(input.bytes), 'number'],
          ['SHA-256', (input) => <code>{input.sha256}</code>, 'prose'],
        ]}
      />
      {isStaff && (
        <div class="fields">
          <DownloadButton path={`/v1/runs/${runNumber}/bundle`}>Download the bundle</DownloadButton>
          <span class="quiet">
            It is the stored input and standing data. <code>svaa generate</code> makes the same files from it.
          </span>
          <a href={withQuery('#/audit', { run: runNumber })}>This run's audit trail</a>
        </div>
      )}
    </>
  );
}
