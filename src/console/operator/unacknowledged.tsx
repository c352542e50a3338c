import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { recipientLabel } from '../../domain/addressee.js';
import type { FilePage, Unacknowledged as Outstanding } from '../../resources/files.js';
import { withQuery } from '../api.js';
import { when } from '../format.js';
import { useResource } from '../hooks.js';
import { usePaging } from '../parts/controls.js';
import { Loaded } from '../parts/states.js';
import { Table } from '../parts/table.js';

const PAGE_SIZE = 100;

function FilesOf({ recipient }: { recipient: string }): JSX.Element {
  const paging = usePaging(recipient);
  const resource = useResource<FilePage>(
    withQuery('/v1/files', { recipient, acknowledged: 'false', limit: PAGE_SIZE, after: paging.start }),
  );
  return (
    <Loaded from={resource}>
      {({ files, next }) => (
        <>
          <Table
            label={`Unacknowledged files of ${recipient}`}
            rows={files.filter((file) => !file.withdrawnAt)}
            empty="There are none on this page."
            columns={[
              ['Name', (file) => file.name],
              ['Published', (file) => when(file.publishedAt)],
            ]}
          />
          {paging.buttons(files.length === PAGE_SIZE ? next : null)}
        </>
      )}
    </Loaded>
  );
}

export function Unacknowledged(): JSX.Element {
  const resource = useResource<Outstanding>('/v1/unacknowledged', () => 10_000);
  const [chosen, setChosen] = useState<string>();
  if (chosen) {
    return (
      <>
        <div class="title">
          <h1>Not acknowledged by {chosen}</h1>
          <button type="button" onClick={() => setChosen(undefined)}>
            All recipients
          </button>
        </div>
        <FilesOf recipient={chosen} />
      </>
    );
  }
  return (
    <>
      <h1>Unacknowledged files</h1>
      <Loaded from={resource}>
        {({ recipients }) => (
          <Table
            label="Recipients"
            rows={recipients}
            empty="Every published file has been acknowledged."
            columns={[
              [
                'Recipient',
                ({ recipient }) => (
                  <button type="button" class="link" onClick={() => setChosen(recipientLabel(recipient))}>
                    {recipient.id}
                  </button>
                ),
              ],
              ['Role', ({ recipient }) => (recipient.role === 'X' ? 'Supplier' : 'Distributor')],
              ['Files', (each) => each.files, 'number'],
              ['Runs', (each) => each.runs, 'number'],
              ['Waiting since', (each) => when(each.oldestPublishedAt)],
            ]}
          />
        )}
      </Loaded>
    </>
  );
}
