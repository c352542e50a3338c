import type { JSX } from 'preact';
import type { RunPage } from '../../resources/runs.js';
import { withQuery } from '../api.js';
import { when } from '../format.js';
import { useResource } from '../hooks.js';
import { usePaging } from '../parts/controls.js';
import { Badge, Loaded } from '../parts/states.js';
import { Table } from '../parts/table.js';
import { Progress, refreshMs } from './progress.js';

export function Runs(): JSX.Element {
  const paging = usePaging();
  const resource = useResource<RunPage>(withQuery('/v1/runs', { limit: 25, before: paging.start }), (page) =>
    refreshMs(page?.runs ?? []),
  );
  return (
    <>
      <h1>Runs</h1>
      <Loaded from={resource}>
        {({ runs, next }) => (
          <>
            <Table
              label="Runs"
              rows={runs}
              empty={
                <>
                  There are no runs yet. <a href="#/upload">Upload a bundle.</a>
                </>
              }
              columns={[
                ['Run', (run) => <a href={`#/runs/${run.runNumber}`}>Run {run.runNumber}</a>],
                ['State', (run) => <Badge state={run.state} />],
                ['Settlement date', (run) => `${run.settlementDate} ${run.settlementCode}`],
                ['Files', (run) => <Progress {...run.progress} />, 'number'],
                ['Warnings', (run) => run.warnings.length, 'number'],
                ['Submitted', (run) => when(run.submittedAt)],
              ]}
            />
            {paging.buttons(next)}
          </>
        )}
      </Loaded>
    </>
  );
}
