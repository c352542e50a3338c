import type { JSX } from 'preact';
import { SETTLEMENT_CODES } from '../../domain/current-run.js';
import type { DeliveryPage } from '../../resources/files.js';
import { runAddress, useAddress } from '../address.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { day, when } from '../format.js';
import { anyOf, Filter, TypedFilter } from '../parts/controls.js';
import { usePaging } from '../parts/paging.js';
import { asDatedRun, statusOf } from '../parts/runs-of-date.js';
import { Badge, Loaded } from '../parts/states.js';
import { Table } from '../parts/table.js';
import { Title } from '../parts/title.js';

export function Deliveries(): JSX.Element {
  const paging = usePaging();
  const { from, to, code } = useAddress().query;
  const resource = useResource<DeliveryPage>(
    withQuery('/v1/deliveries', { from, to, code, limit: 25, before: paging.start }),
    15_000,
  );
  return (
    <>
      <Title text="Your runs" />
      <div class="fields">
        <TypedFilter name="from" label="From" isDate />
        <TypedFilter name="to" label="To" isDate />
        <Filter name="code" label="Code" options={anyOf(SETTLEMENT_CODES)} />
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
                ['Unacknowledged', (run) => run.unacknowledged, 'number'],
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
