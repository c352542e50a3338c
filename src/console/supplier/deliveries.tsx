import type { JSX } from 'preact';
import type { DeliveryPage } from '../../resources/files.js';
import { withQuery } from '../api.js';
import { when } from '../format.js';
import { useResource } from '../hooks.js';
import { usePaging } from '../parts/controls.js';
import { Badge, Loaded } from '../parts/states.js';
import { Table } from '../parts/table.js';

export function Deliveries(): JSX.Element {
  const paging = usePaging();
  const resource = useResource<DeliveryPage>(
    withQuery('/v1/deliveries', { limit: 25, before: paging.start }),
    () => 15_000,
  );
  return (
    <>
      <h1>Your runs</h1>
      <Loaded from={resource}>
        {({ deliveries, next }) => (
          <>
            <Table
              label="Your runs"
              rows={deliveries}
              empty="Nothing has been published for you yet."
              columns={[
                ['Run', (run) => <a href={`#/runs/${run.runNumber}`}>Run {run.runNumber}</a>],
                ['State', (run) => <Badge state={run.withdrawnAt ? 'withdrawn' : 'published'} />],
                ['Settlement date', (run) => `${run.settlementDate} ${run.settlementCode}`],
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
