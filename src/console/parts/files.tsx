import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { FLOWS } from '../../catalogue.js';
import { rowKinds } from '../../flows/layout.js';
import type { FlowFile } from '../../resources/files.js';
import { counted } from '../../support/wording.js';
import { call, download } from '../api.js';
import { size, when } from '../format.js';
import { useAction, useResource } from '../hooks.js';
import { usePaging } from './controls.js';
import { Badge, Failure, Loaded } from './states.js';
import { Table } from './table.js';

const PAGE_SIZE = 50;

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
  const [search, setSearch] = useState('');
  const paging = usePaging(search);
  const action = useAction();
  const start = Number(paging.start ?? 0);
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
        const found = files.filter(({ name }) => name.toLowerCase().includes(search.trim().toLowerCase()));
        const superseded = new Set(files.map((file) => file.supersedes));
        return (
          <>
            <div class="fields">
              <label>
                Find by name
                <input type="search" value={search} onInput={(event) => setSearch(event.currentTarget.value)} />
              </label>
              <span class="quiet" role="status">
                {action.isBusy ? 'Working…' : counted(found.length, 'file')}
              </span>
            </div>
            <Failure error={action.error} />
            <Table
              label="Files"
              rows={found.slice(start, start + PAGE_SIZE)}
              empty={files.length > 0 ? 'No file has that in its name.' : 'This run has no files yet.'}
              columns={[
                [
                  'Name',
                  (file) => (
                    <>
                      {file.name} {superseded.has(file.id) && <Badge state="superseded" />}
                    </>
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
            {paging.buttons(found.length > start + PAGE_SIZE ? start + PAGE_SIZE : null)}
          </>
        );
      }}
    </Loaded>
  );
}
