import type { JSX } from 'preact';
import { SETTLEMENT_CODES } from '../../domain/current-run.js';
import { RUN_STATES } from '../../domain/run-states.js';
import type { RunPage } from '../../resources/runs.js';
import { runAddress, useAddress } from '../address.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { day, when } from '../format.js';
import { useMay } from '../identity.js';
import { Amount } from '../parts/amounts.js';
import { anyOf, Filter, TypedFilter } from '../parts/controls.js';
import { usePaging } from '../parts/paging.js';
import { statusOf } from '../parts/runs-of-date.js';
import { Badge, Loaded } from '../parts/states.js';
import { Table } from '../parts/table.js';
import { Title } from '../parts/title.js';
import { NoRuns, Progress, refreshMs } from './progress.js';
import { StorageSummary } from './storage.js';

export function Runs(): JSX.Element {
  const isStaff = useMay('inspect');
  const paging = usePaging();
  const { from, to, code, state, verdict } = useAddress().query;
  const filters = { from, to, code, state, verdict };
  const resource = useResource<RunPage>(
    withQuery('/v1/runs', { ...filters, limit: 25, before: paging.start }),
    (page) => refreshMs(page?.runs ?? []),
  );
  return (
    <>
      <Title text="Runs">{isStaff && <StorageSummary />}</Title>
      <div class="fields">
        <TypedFilter name="from" label="From" isDate />
        <TypedFilter name="to" label="To" isDate />
        <Filter name="code" label="Code" options={anyOf(SETTLEMENT_CODES)} />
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
                      <Badge state={statusOf(run) === 'superseded' ? 'superseded' : run.state} />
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
