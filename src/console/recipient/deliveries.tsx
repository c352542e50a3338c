import type { JSX } from 'preact';
import type { DeliveryPage } from '../../resources/files.js';
import { runAddress, useAddress } from '../address.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { day, when } from '../format.js';
import { Badge } from '../parts/badge.js';
import { Loaded } from '../parts/loaded.js';
import { usePaging } from '../parts/paging.js';
import { RUNS_A_PAGE, RunFilters } from '../parts/run-filters.js';
import { asDatedRun, statusOf } from '../parts/runs-of-date.js';
import { Table } from '../parts/table.js';
import { Title } from '../parts/title.js';

export function Deliveries(): JSX.Element {
  const paging = usePaging();
  const { from, to, code } = useAddress().query;
  const resource = useResource<DeliveryPage>(
    withQuery('/v1/deliveries', { from, to, code, limit: RUNS_A_PAGE, before: paging.start }),
    15_000,
  );
  return (
    <>
      <Title text="Your runs" />
      <div class="fields">
        <RunFilters />
      </div>
      <Loaded from={resource}>
        {({ deliveries, next }) => (
          <>
            <Table
              label="Your runs"
              rows={deliveries}
              empty={from || to || code ? 'No run fits these filters.' : 'Nothing has been published for you yet.'}
              columns={[
                ['Run', (run) => <a href={runAddress(run.runNumber)}>Run {run.runNumber}</a>],
                ['Settlement date', (run) => day(run.settlementDate)],
                ['Code', (run) => run.settlementCode],
                ['State', (run) => <Badge state={statusOf(asDatedRun(run))} />],
                ['Files', (run) => run.files, 'number'],
                ['Unacknowledged', (run) => (run.withdrawnAt ? null : run.unacknowledged), 'number'],
                ['Published', (run) => when(run.publishedAt)],
              ]}
            />
            {paging.buttons(next)}
          </>
        )}
      </Loaded>
    </>
  );
}
