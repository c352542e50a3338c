import type { JSX } from 'preact';
import { RUN_STATES } from '../../domain/run-states.js';
import type { RunPage } from '../../resources/runs.js';
import { runAddress, useAddress } from '../address.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { day, when } from '../format.js';
import { useIsStaff } from '../identity.js';
import { Amount } from '../parts/amounts.js';
import { Badge } from '../parts/badge.js';
import { anyOf, Filter } from '../parts/controls.js';
import { Loaded } from '../parts/loaded.js';
import { usePaging } from '../parts/paging.js';
import { RUNS_A_PAGE, RunFilters } from '../parts/run-filters.js';
import { Table } from '../parts/table.js';
import { Title } from '../parts/title.js';
import { NoRuns, Progress, refreshMs, StateBadge } from './run-status.js';
import { StorageSummary } from './storage.js';

export function Runs(): JSX.Element {
  const isStaff = useIsStaff();
  const paging = usePaging();
  const { from, to, code, state, verdict } = useAddress().query;
  const filters = { from, to, code, state, verdict };
  const resource = useResource<RunPage>(
    withQuery('/v1/runs', { ...filters, limit: RUNS_A_PAGE, before: paging.start }),
    (page) => refreshMs(page?.runs ?? []),
  );
  return (
    <>
      <Title text="Runs">{isStaff && <StorageSummary />}</Title>
      <div class="fields">
        <RunFilters />
        <Filter name="state" label="State" options={anyOf(RUN_STATES)} />
        <Filter name="verdict" label="Verdict" options={anyOf(['sound', 'suspect', 'unscreened'])} />
      </div>
      <Loaded from={resource}>
        {({ runs, next }) => (
          <>
            <Table
              label="Runs"
              rows={runs}
              empty={Object.values(filters).some(Boolean) ? 'No run fits these filters.' : <NoRuns />}
              columns={[
                ['Run', (run) => <a href={runAddress(run.runNumber)}>Run {run.runNumber}</a>],
                ['Settlement date', (run) => day(run.settlementDate)],
                ['Code', (run) => run.settlementCode],
                [
                  'State',
                  (run) => (
                    <div class="together">
                      <StateBadge run={run} />
                      {run.archivedAt && <Badge state="archived" />}
                    </div>
                  ),
                ],
                ['Verdict', (run) => <Badge state={run.verdict} />],
                ['Import, MWh', (run) => run.importMwh && <Amount exact={run.importMwh} places={0} />, 'number'],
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
