import type { JSX } from 'preact';
import { recipientLabel } from '../../domain/addressee.js';
import { DAY_MS } from '../../domain/calendar.js';
import type { FilePage, Unacknowledged } from '../../resources/files.js';
import { withCommas } from '../../support/wording.js';
import { useAddress } from '../address.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { ROLE_NAMES, when } from '../format.js';
import { Filter, matches, TypedFilter } from '../parts/controls.js';
import { Loaded } from '../parts/loaded.js';
import { usePaging } from '../parts/paging.js';
import { PAGE_ROWS, Table } from '../parts/table.js';
import { Title } from '../parts/title.js';

type Behind = Unacknowledged['recipients'][number];

const STANDINGS = { stopped: 'Stopped', recent: 'Under a day behind', keyless: 'No key' };

export function standingOf({ hasKey, oldestPublishedAt }: Behind): keyof typeof STANDINGS {
  if (!hasKey) return 'keyless';
  return Date.now() - Date.parse(oldestPublishedAt) > DAY_MS ? 'stopped' : 'recent';
}

export function RecipientTable({ rows, empty }: { rows: readonly Behind[]; empty: string }): JSX.Element {
  return (
    <Table
      label="Recipients"
      rows={rows}
      empty={empty}
      columns={[
        [
          'Recipient',
          ({ recipient, name }) => (
            <span>
              <a href={withQuery('#/unacknowledged', { recipient: recipientLabel(recipient) })}>
                {name ?? recipient.id}
              </a>
              <small>
                {ROLE_NAMES[recipient.role]} {recipient.id}
              </small>
            </span>
          ),
          'prose',
        ],
        ['Standing', (each) => <span class={`badge ${standingOf(each)}`}>{STANDINGS[standingOf(each)]}</span>],
        ['Files', (each) => withCommas(each.files), 'number'],
        ['Runs', (each) => withCommas(each.runs), 'number'],
        ['Waiting since', (each) => when(each.oldestPublishedAt)],
        ['Key last used', (each) => when(each.lastUsedAt) || (each.hasKey ? 'Never' : '')],
      ]}
    />
  );
}

function FilesOf({ recipient }: { recipient: string }): JSX.Element {
  const paging = usePaging();
  const resource = useResource<FilePage>(
    withQuery('/v1/files', {
      recipient,
      acknowledged: 'false',
      withdrawn: 'false',
      limit: PAGE_ROWS,
      after: paging.start,
    }),
  );
  return (
    <>
      <Title text={`Not acknowledged by ${recipient}`} />
      <Loaded from={resource}>
        {({ files, next }) => (
          <>
            <Table
              label="Unacknowledged files"
              rows={files}
              empty="There are no more."
              columns={[
                ['Name', (file) => file.name],
                ['Published', (file) => when(file.publishedAt)],
              ]}
            />
            {paging.buttons(files.length === PAGE_ROWS ? next : null)}
          </>
        )}
      </Loaded>
    </>
  );
}

function AllBehind(): JSX.Element {
  const resource = useResource<Unacknowledged>('/v1/unacknowledged', 30_000);
  const { standing, search } = useAddress().query;
  const isWanted = (each: Behind): boolean =>
    (!standing || standing === standingOf(each)) && matches(search, each.name, each.recipient.id);
  return (
    <>
      <Title text="Recipients with files to collect" />
      <div class="fields">
        <TypedFilter name="search" label="Company" />
        <Filter name="standing" label="Standing" options={[['', 'Any'], ...Object.entries(STANDINGS)]} />
      </div>
      <Loaded from={resource}>
        {({ recipients }) => (
          <RecipientTable
            rows={recipients.filter(isWanted).toSorted((a, b) => Number(b.hasKey) - Number(a.hasKey))}
            empty={
              recipients.length > 0 ? 'No recipient fits these filters.' : 'Every published file has been acknowledged.'
            }
          />
        )}
      </Loaded>
    </>
  );
}

export function Recipients(): JSX.Element {
  const { recipient } = useAddress().query;
  return recipient ? <FilesOf recipient={recipient} /> : <AllBehind />;
}
