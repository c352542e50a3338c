import type { JSX } from 'preact';
import type { Run, RunPage as Runs } from '../../resources/runs.js';
import { withCommas } from '../../support/wording.js';
import { runTitle, when } from '../format.js';
import { useResource } from '../hooks.js';
import { Compare } from '../parts/compare.js';
import { Tabs, tabIn } from '../parts/controls.js';
import { Day } from '../parts/day.js';
import { Files } from '../parts/files.js';
import { Diagnostics, Loaded } from '../parts/states.js';
import { Facts } from '../parts/table.js';
import { Title } from '../parts/title.js';
import { Factors } from './factors.js';
import { Progress, RunBadges, refreshMs } from './progress.js';
import { Reconcile } from './reconcile.js';
import { RunActions } from './run-actions.js';
import { Shape } from './shape.js';
import { VerdictTab } from './verdict.js';

const TABS = { verdict: 'Verdict', shape: 'Day', factors: 'Factors', warnings: 'Warnings' };
const ADMIN_TABS = { ...TABS, files: 'Files', reconcile: 'Reconciliation', compare: 'Compare' };

function CompareRuns({ run }: { run: Run }): JSX.Element {
  const resource = useResource<Runs>(`/v1/runs?settlementDate=${run.settlementDate}`);
  return (
    <Loaded from={resource}>
      {({ runs }) => <Compare runNumber={run.runNumber} runs={runs} usualGrouping="supplier" />}
    </Loaded>
  );
}

function Tab({ run, tab, isAdmin }: { run: Run; tab: string; isAdmin: boolean }): JSX.Element {
  const { runNumber, state, reissue } = run;
  if (tab === 'verdict') return <VerdictTab key={state} run={run} />;
  if (tab === 'day') return <Day runNumber={runNumber} />;
  if (tab === 'shape') return <Shape runNumber={runNumber} mayExplain={isAdmin} />;
  if (tab === 'factors') return <Factors runNumber={runNumber} />;
  if (tab === 'files') return <Files key={`${state} ${reissue?.state}`} runNumber={runNumber} mayAcknowledge={false} />;
  if (tab === 'reconcile') return <Reconcile runNumber={runNumber} />;
  if (tab === 'compare') return <CompareRuns run={run} />;
  return <Diagnostics label="Warnings" diagnostics={run.warnings} empty="This run has no warnings." />;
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
  const tabs: Record<string, string> = isAdmin ? ADMIN_TABS : TABS;
  // A BM Unit's day is reached from the run's, and stays under its tab.
  const isUnitDay = isAdmin && tab === 'day';
  const current = isUnitDay ? 'shape' : tabIn(tabs, tab);
  return (
    <Loaded from={resource}>
      {(run) => (
        <>
          <Title text={runTitle(run)} view={tabs[current]}>
            <span role="status">
              <RunBadges run={run} />
            </span>
            {isAdmin && <RunActions run={run} onChanged={resource.reload} />}
          </Title>
          {run.withdrawalReason && <p class="notice bad">Withdrawn: {run.withdrawalReason}</p>}
          {run.archive?.moving && (
            <p class="notice">
              It is being moved {run.archive.moving === 'archive' ? 'to' : 'from'} the archive. {run.archive.error}
            </p>
          )}
          {run.error && <p class="notice bad">{run.error}</p>}
          {run.reissue?.error && <p class="notice bad">The reissue failed: {run.reissue.error}</p>}
          <Facts
            facts={[
              ['Volume rows', withCommas(run.volumeRows)],
              ['Files', <Progress key="files" {...run.progress} />],
              ['Submitted', when(run.submittedAt)],
              ['Published', when(run.publishedAt)],
              ['Withdrawn', when(run.withdrawnAt)],
              ['Archived', when(run.archivedAt)],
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
          <Tab run={run} tab={isUnitDay ? tab : current} isAdmin={isAdmin} />
        </>
      )}
    </Loaded>
  );
}
