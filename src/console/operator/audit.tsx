import type { JSX } from 'preact';
import type { AuditAction, AuditPage } from '../../resources/access.js';
import { runAddress, useAddress } from '../address.js';
import { withQuery } from '../api.js';
import { when } from '../format.js';
import { useResource } from '../hooks.js';
import { Filter, TypedFilter } from '../parts/controls.js';
import { usePaging } from '../parts/paging.js';
import { Loaded } from '../parts/states.js';
import { PAGE_ROWS, Table } from '../parts/table.js';
import { Title } from '../parts/title.js';

/** Each goes before an entry's subject. */
const WORDS: Record<string, string> = {
  'run.submitted': 'Submitted',
  'run.refused': 'Tried to submit',
  'run.held': 'Held',
  'run.published': 'Published',
  'run.failed': 'Gave up on',
  'run.released': 'Released',
  'run.retried': 'Retried',
  'run.withdrawn': 'Withdrew',
  'run.deleted': 'Deleted',
  'run.reissued': 'Asked for a reissue of',
  'run.archived': 'Archived',
  'run.restored': 'Restored',
  'run.purged': 'Purged',
  'reissue.published': 'Published the reissue of',
  'reissue.failed': 'Gave up on the reissue of',
  'standing-data.replaced': 'Replaced the table of',
  'standing-data.merged': 'Merged rows into',
  'key.created': 'Made the',
  'key.revoked': 'Revoked the',
  'file.downloaded': 'Downloaded',
  'file.acknowledged': 'Acknowledged',
} satisfies Record<AuditAction, string>;

export function Audit(): JSX.Element {
  const paging = usePaging();
  const { action, run, actor } = useAddress().query;
  const changed = action?.startsWith('file.') ? null : 'true';
  const resource = useResource<AuditPage>(
    withQuery('/v1/audit', { action, run, actor, changed, limit: PAGE_ROWS, before: paging.start }),
  );
  return (
    <>
      <Title text="Audit trail" />
      <div class="fields">
        <Filter
          name="action"
          label="What"
          options={[['', 'Any change'], ...Object.entries(WORDS).map(([name, words]) => [name, `${words} …`] as const)]}
        />
        <TypedFilter name="run" label="Run" />
        <TypedFilter name="actor" label="Who, by the key's name" />
      </div>
      <Loaded from={resource}>
        {({ entries, next }) => (
          <>
            <Table
              label="Audit trail"
              rows={entries}
              empty={action || run || actor ? 'No entry fits these filters.' : 'Nothing has happened yet.'}
              columns={[
                ['When', (entry) => when(entry.at)],
                ['Who', (entry) => entry.actor],
                ['What', (entry) => `${WORDS[entry.action] ?? entry.action} ${entry.subject}`, 'prose'],
                ['Run', ({ runNumber }) => runNumber && <a href={runAddress(runNumber)}>Run {runNumber}</a>],
              ]}
            />
            {paging.buttons(next)}
          </>
        )}
      </Loaded>
    </>
  );
}
