import type { ComponentChildren, JSX } from 'preact';
import { latestVersions } from '../../domain/addressee.js';
import type { FlowFile } from '../../resources/files.js';
import { counted } from '../../support/wording.js';
import { useAddress } from '../address.js';
import { call, withQuery } from '../api.js';
import { useResource } from '../data.js';
import { flowTitle, size, when } from '../format.js';
import { useIsRecipient } from '../identity.js';
import { ActionButton, DownloadButton } from './actions.js';
import { Badge } from './badge.js';
import { matches, TypedFilter } from './controls.js';
import { FileDownload } from './file-download.js';
import { Loaded } from './loaded.js';
import { Reports } from './reports.js';
import { Table } from './table.js';

const REFRESH_MS = 15_000;

function FileList({ runNumber, files }: { runNumber: number; files: readonly FlowFile[] }): JSX.Element {
  const { search } = useAddress().query;
  const isRecipient = useIsRecipient();
  const found = files.filter((file) => matches(search, file.name, flowTitle(file.flow)));
  const latest = latestVersions(files);
  const isWithdrawn = files.some((file) => file.withdrawnAt);
  // Staff may still fetch a withdrawn file, since that is what a dispute is about.
  const mayDownload = files.length > 0 && !(isWithdrawn && isRecipient);
  const title = (file: FlowFile): JSX.Element => (
    <span>
      {flowTitle(file.flow)} {!latest.includes(file) && <Badge state="superseded" />}{' '}
      {file.withdrawnAt && <Badge state="withdrawn" />}
      <small>{file.name}</small>
    </span>
  );
  const acknowledgement = (file: FlowFile): ComponentChildren =>
    file.acknowledgedAt || file.withdrawnAt || !isRecipient ? (
      when(file.acknowledgedAt) || (file.publishedAt ? 'No' : 'Not published')
    ) : (
      <ActionButton name={`Acknowledge ${file.name}`} work={() => call('POST', `/v1/files/${file.id}/ack`)}>
        Acknowledge
      </ActionButton>
    );
  return (
    <>
      <div class="fields">
        <TypedFilter name="search" label="Find by name" />
        {mayDownload && (
          <DownloadButton
            path={withQuery(`/v1/runs/${runNumber}/files.zip`, { withdrawn: isWithdrawn ? 'true' : null })}
          >
            Download all as a zip
          </DownloadButton>
        )}
        <span class="quiet" role="status">
          {counted(found.length, 'file')}
        </span>
      </div>
      <Table
        label="Files"
        rows={found}
        empty={files.length > 0 ? 'No file has that in its name.' : 'This run has no files yet.'}
        columns={[
          ['File', title, 'prose'],
          ['Size', (file) => size(file.bytes), 'number'],
          ['Acknowledged', acknowledgement],
          ['Download as', (file) => (mayDownload ? <FileDownload file={file} /> : 'No longer offered')],
        ]}
      />
      <Reports files={latest} />
    </>
  );
}

export function Files({ runNumber }: { runNumber: number }): JSX.Element {
  return (
    <Loaded from={useResource<{ files: FlowFile[] }>(`/v1/runs/${runNumber}/files`, REFRESH_MS)}>
      {({ files }) => <FileList runNumber={runNumber} files={files} />}
    </Loaded>
  );
}
