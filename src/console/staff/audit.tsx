import type { JSX } from 'preact';
import type { AuditAction, AuditEntry, AuditPage } from '../../resources/audit.js';
import { listed } from '../../support/wording.js';
import { addressWith, runAddress, useAddress } from '../address.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { companyTitle, when } from '../format.js';
import { DownloadButton } from '../parts/actions.js';
import { Filter, TypedFilter } from '../parts/controls.js';
import { Loaded } from '../parts/loaded.js';
import { usePaging } from '../parts/paging.js';
import { PAGE_ROWS, Table } from '../parts/table.js';
import { Title } from '../parts/title.js';
import { EntryDetails } from './audit-details.js';
import { Verification } from './audit-verification.js';

/** The words for an action go before an entry's subject. */
const WORDS: Record<string, string> = {
  'run.submitted': 'Submitted',
  'run.refused': 'Tried to submit',
  'run.held': 'Held',
  'run.published': 'Published',
  'run.failed': 'Gave up on',
  'run.released': 'Released',
  'run.release-stopped': 'Was stopped from releasing',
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
  'standing-data.taken-back': 'Took back rows of',
  'key.created': 'Made the',
  'key.rotated': 'Rotated the',
  'archive.adopted': 'Adopted',
  'service.configured': 'Recorded',
  'key.revoked': 'Revoked the',
  'file.downloaded': 'Downloaded',
  'file.acknowledged': 'Acknowledged',
} satisfies Record<AuditAction, string>;

const Who = ({ actor, companies }: AuditEntry): JSX.Element => (
  <span>
    {actor}
    <small>{listed(companies.map(companyTitle))}</small>
  </span>
);

function What({ entry }: { entry: AuditEntry }): JSX.Element {
  const text = `${WORDS[entry.action] ?? entry.action} ${entry.subject}`;
  return (
    <div>
      {text} {entry.details && <EntryDetails entry={entry} heading={text} />}
    </div>
  );
}

export function Audit(): JSX.Element {
  const paging = usePaging();
  const { action, run, key, from, to, all } = useAddress().query;
  const filters = { action, run, key, from, to };
  const query = { ...filters, changed: all || action ? null : 'true' };
  const resource = useResource<AuditPage>(withQuery('/v1/audit', { ...query, limit: PAGE_ROWS, before: paging.start }));
  const actions = Object.entries(WORDS).map(([name, words]) => [name, `${words} …`] as const);
  return (
    <>
      <Title text="Audit trail">
        <Verification />
      </Title>
      <div class="fields">
        <Filter name="action" label="What" options={[['', 'Anything'], ...actions]} />
        <TypedFilter name="run" label="Run" />
        <TypedFilter name="key" label="Key or company" />
        <TypedFilter name="from" label="From (UTC)" isDate />
        <TypedFilter name="to" label="To (UTC)" isDate />
        <DownloadButton path={withQuery('/v1/audit', { ...query, format: 'csv' })}>Download as CSV</DownloadButton>
      </div>
      {!action && (
        <p class="quiet">
          {!all && 'Downloads and acknowledgements are left out, and so are uploads that changed nothing. '}
          <a href={addressWith({ all: all ? null : 'true' })}>{all ? 'Show only changes' : 'Show them too'}</a>
        </p>
      )}
      <Loaded from={resource}>
        {({ entries, next }) => (
          <>
            <Table
              label="Audit trail"
              rows={entries}
              empty={
                Object.values(filters).some(Boolean) ? 'No entry fits these filters.' : 'Nothing has happened yet.'
              }
              columns={[
                ['When', (entry) => when(entry.at)],
                ['Who', (entry) => <Who {...entry} />, 'prose'],
                ['What', (entry) => <What entry={entry} />, 'prose'],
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
