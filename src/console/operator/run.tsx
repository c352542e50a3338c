import type { JSX } from 'preact';
import type { Run, RunPage as Runs } from '../../resources/runs.js';
import { withCommas } from '../../support/wording.js';
import { runTitle, when } from '../format.js';
import { useResource } from '../hooks.js';
import { Compare } from '../parts/compare.js';
import { Tabs } from '../parts/controls.js';
import { Files } from '../parts/files.js';
import { Badge, Findings, Loaded } from '../parts/states.js';
import { Facts } from '../parts/table.js';
import { Factors } from './factors.js';
import { Progress, refreshMs } from './progress.js';
import { Reconcile } from './reconcile.js';
import { RunActions } from './run-actions.js';

const TABS = { warnings: 'Warnings', factors: 'Factors' };
const ADMIN_TABS = { ...TABS, files: 'Files', reconcile: 'Reconciliation', compare: 'Compare' };

function CompareRuns({ run }: { run: Run }): JSX.Element {
  const resource = useResource<Runs>(`/v1/runs?settlementDate=${run.settlementDate}`);
  return (
    <Loaded from={resource}>
      {({ runs }) => <Compare runNumber={run.runNumber} runs={runs} usualGrouping="supplier" />}
    </Loaded>
  );
}

function Tab({ run, tab }: { run: Run; tab: string }): JSX.Element {
  const { runNumber, state, reissue } = run;
  if (tab === 'factors') return <Factors runNumber={runNumber} />;
  if (tab === 'files') return <Files key={`${state} ${reissue?.state}`} runNumber={runNumber} mayAcknowledge={false} />;
  if (tab === 'reconcile') return <Reconcile runNumber={runNumber} />;
  if (tab === 'compare') return <CompareRuns run={run} />;
  return <Findings label="Warnings" findings={run.warnings} empty="This run has no warnings." />;
}

export function RunPage({
  runNumber,
  tab = '',
  isAdmin,
}: {
  runNumber: number;
  tab?: string;
  isAdmin: boolean;
}): JSX.Element {
  const resource = useResource<Run>(`/v1/runs/${runNumber}`, (run) => refreshMs(run ? [run] : []));
  const tabs = isAdmin ? ADMIN_TABS : TABS;
  const current = Object.hasOwn(tabs, tab) ? tab : 'warnings';
  return (
    <Loaded from={resource}>
      {(run) => (
        <>
          <div class="title">
            <h1>{runTitle(run)}</h1>
            <span role="status">
              <Badge state={run.state} />
            </span>
            {isAdmin && <RunActions run={run} onChanged={resource.reload} />}
          </div>
          {run.error && <p class="notice bad">{run.error}</p>}
          {run.reissue?.error && <p class="notice bad">The reissue failed: {run.reissue.error}</p>}
          <Facts
            facts={[
              ['Volume rows', withCommas(run.volumeRows)],
              ['Files', <Progress key="files" {...run.progress} />],
              ['Submitted', when(run.submittedAt)],
              ['Published', when(run.publishedAt)],
              ['Withdrawn', when(run.withdrawnAt)],
              [
                'Files in the latest reissue',
                run.reissue && !run.reissue.error && <Progress {...run.reissue.progress} />,
              ],
            ]}
          />
          <Tabs
            label="Run"
            base={`#/runs/${runNumber}`}
            tabs={{ ...tabs, warnings: `Warnings (${run.warnings.length})` }}
            current={current}
          />
          <Tab run={run} tab={current} />
        </>
      )}
    </Loaded>
  );
}
