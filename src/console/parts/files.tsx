import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { FLOWS } from '../../catalogue.js';
import { latestVersions } from '../../domain/addressee.js';
import { rowKinds } from '../../flows/layout.js';
import type { FlowFile } from '../../resources/files.js';
import { counted } from '../../support/wording.js';
import { useAddress } from '../address.js';
import { call, download } from '../api.js';
import { size, when } from '../format.js';
import { useAction, useResource } from '../hooks.js';
import { DownloadButton, matches, TypedFilter } from './controls.js';
import { Badge, Failure, Loaded } from './states.js';
import { Table } from './table.js';

const titleOf = ({ flow }: FlowFile): string => FLOWS.layoutsToRead(flow)[0]?.title ?? flow;

function Download({ file, onChosen }: { file: FlowFile; onChosen(path: string): void }): JSX.Element {
  const [form, setForm] = useState('pool');
  const [layout] = FLOWS.layoutsToRead(file.flow);
  return (
    <span class="together">
      <select aria-label={`Form of ${file.name}`} value={form} onChange={(event) => setForm(event.currentTarget.value)}>
        <option value="pool">Flow file</option>
        <option value="zhv">User file (ZHV)</option>
        <option value="json">JSON</option>
        {(layout ? rowKinds(layout) : []).map(({ name }) => (
          <option key={name} value={`csv&rows=${name}`}>
            CSV of {name}
          </option>
        ))}
      </select>
      <button
        type="button"
        aria-label={`Download ${file.name}`}
        onClick={() => onChosen(`/v1/files/${file.id}/content?format=${form}`)}
      >
        Download
      </button>
    </span>
  );
}

export function Files({ runNumber, mayAcknowledge }: { runNumber: number; mayAcknowledge: boolean }): JSX.Element {
  const resource = useResource<{ files: FlowFile[] }>(`/v1/runs/${runNumber}/files`);
  const { search } = useAddress().query;
  const action = useAction();
  const acknowledgement = (file: FlowFile): JSX.Element | string =>
    file.acknowledgedAt || file.withdrawnAt || !mayAcknowledge ? (
      when(file.acknowledgedAt) || 'No'
    ) : (
      <button
        type="button"
        aria-label={`Acknowledge ${file.name}`}
        onClick={() => action.run(() => call('POST', `/v1/files/${file.id}/ack`).then(resource.reload))}
      >
        Acknowledge
      </button>
    );
  return (
    <Loaded from={resource}>
      {({ files }) => {
        const found = files.filter((file) => matches(search, file.name, titleOf(file)));
        const latest = new Set(latestVersions(files));
        return (
          <>
            <div class="fields">
              <TypedFilter name="search" label="Find by name" />
              {files.some((file) => !file.withdrawnAt) && (
                <DownloadButton path={`/v1/runs/${runNumber}/files.zip`}>Download all as a zip</DownloadButton>
              )}
              <span class="quiet" role="status">
                {action.isBusy ? 'Working…' : counted(found.length, 'file')}
              </span>
            </div>
            <Failure error={action.error} />
            <Table
              label="Files"
              rows={found}
              empty={files.length > 0 ? 'No file has that in its name.' : 'This run has no files yet.'}
              columns={[
                [
                  'File',
                  (file) => (
                    <span>
                      {titleOf(file)} {!latest.has(file) && <Badge state="superseded" />}
                      <small>{file.name}</small>
                    </span>
                  ),
                ],
                ['Size', (file) => size(file.bytes), 'number'],
                ['Acknowledged', acknowledgement],
                [
                  'Download as',
                  (file) =>
                    file.withdrawnAt ? (
                      <Badge state="withdrawn" />
                    ) : (
                      <Download file={file} onChosen={(path) => action.run(() => download(path))} />
                    ),
                ],
              ]}
            />
          </>
        );
      }}
    </Loaded>
  );
}
