import type { JSX } from 'preact';
import { type Columns, STANDING_KINDS } from '../../domain/standing-data.js';
import { useAddress } from '../address.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { useMay } from '../identity.js';
import { DownloadButton } from '../parts/actions.js';
import { matches, TypedFilter } from '../parts/controls.js';
import { Loaded } from '../parts/loaded.js';
import { Table } from '../parts/table.js';
import { NotOffered, Tabs } from '../parts/tabs.js';
import { Title } from '../parts/title.js';
import { StandingActions } from './standing-actions.js';
import { columnOf, TABLE_TITLES } from './standing-tables.js';

export function StandingDataPage({ tab }: { tab?: string }): JSX.Element {
  const kind = STANDING_KINDS.find((each) => each === tab) ?? 'suppliers';
  const { on, search } = useAddress().query;
  const path = withQuery(`/v1/standing-data/${kind}`, { on });
  return (
    <>
      <Title text="Standing data" view={TABLE_TITLES[kind]}>
        {useMay('submit') && <StandingActions kind={kind} />}
      </Title>
      <Tabs label="Tables" base="#/standing" tabs={TABLE_TITLES} current={kind} />
      <NotOffered tabs={TABLE_TITLES} wanted={tab} />
      <div class="fields">
        <TypedFilter name="search" label="Search" />
        {kind !== 'gsp-groups' && <TypedFilter name="on" label="Effective on" isDate />}
        <DownloadButton path={path} accept="text/csv">
          Download as CSV
        </DownloadButton>
      </div>
      <Loaded from={useResource<Columns[]>(path)}>
        {(rows) => (
          <Table
            label="Rows"
            rows={rows.filter((row) => matches(search, ...Object.values(row)))}
            empty={on || search ? 'No row fits these filters.' : 'This table is empty.'}
            columns={Object.keys(rows[0] ?? {}).map(columnOf)}
          />
        )}
      </Loaded>
    </>
  );
}
