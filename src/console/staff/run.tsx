import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Run } from '../../resources/runs.js';
import { withCommas } from '../../support/wording.js';
import { refreshAll, useResource } from '../data.js';
import { runTitle, when } from '../format.js';
import { useIsStaff, useMay } from '../identity.js';
import { Compare } from '../parts/compare.js';
import { Day } from '../parts/day.js';
import { Diagnostics } from '../parts/diagnostics.js';
import { Facts } from '../parts/facts.js';
import { Files } from '../parts/files.js';
import { Loaded } from '../parts/loaded.js';
import { CurrentRunNotice } from '../parts/runs-of-date.js';
import { NotOffered, Tabs, tabIn } from '../parts/tabs.js';
import { Title } from '../parts/title.js';
import { Factors } from './factors.js';
import { Provenance } from './provenance.js';
import { Reconcile } from './reconcile.js';
import { RunActions } from './run-actions.js';
import { Progress, RunBadges, refreshMs } from './run-status.js';
import { Shape } from './shape.js';
import { VerdictTab } from './verdict.js';

const TABS = { verdict: 'Verdict', shape: 'Day', factors: 'Factors', warnings: 'Warnings', provenance: 'Provenance' };
const STAFF_TABS = { ...TABS, files: 'Files', reconcile: 'Reconciliation', compare: 'Compare' };

function Tab({ run, tab }: { run: Run; tab: string }): JSX.Element {
  const { runNumber } = run;
  if (tab === 'verdict') return <VerdictTab run={run} />;
  if (tab === 'day') return <Day runNumber={runNumber} />;
  if (tab === 'shape') return <Shape runNumber={runNumber} />;
  if (tab === 'factors') return <Factors runNumber={runNumber} />;
  if (tab === 'provenance') return <Provenance run={run} />;
  if (tab === 'files') return <Files runNumber={runNumber} />;
  if (tab === 'reconcile') return <Reconcile runNumber={runNumber} />;
  if (tab === 'compare') return <Compare run={run} />;
  return <Diagnostics label="Warnings" diagnostics={run.warnings} empty="This run has no warnings." />;
}

function Notices({ run }: { run: Run }): JSX.Element {
  const { withdrawalReason, archive, retrying, error, reissue } = run;
  return (
    <>
      {withdrawalReason && <p class="notice bad">Withdrawn: {withdrawalReason}</p>}
      <CurrentRunNotice run={run} />
      {archive?.moving && (
        <p class="notice">
          It is being moved {archive.moving === 'archive' ? 'to' : 'from'} the archive. {archive.error}
        </p>
      )}
      {retrying && <p class="notice">A step failed, and is being tried again: {retrying}</p>}
      {error && <p class="notice bad">{error}</p>}
      {reissue?.error && <p class="notice bad">The reissue failed: {reissue.error}</p>}
    </>
  );
}

/** The tabs' data follows from the run's state, and is loaded again whenever that moves. */
function useRefreshOnChange({ state, verdict, current, reissue }: Run): void {
  const stage = [state, verdict, current, reissue?.state].join();
  const seen = useRef(stage);
  useEffect(() => {
    if (seen.current !== stage) refreshAll();
    seen.current = stage;
  }, [stage]);
}

function RunView({ run, tab }: { run: Run; tab?: string }): JSX.Element {
  const [isStaff, mayOperate] = [useIsStaff(), useMay('operate')];
  const tabs: Record<string, string> = isStaff ? STAFF_TABS : TABS;
  // A BM Unit's day is reached from the run's, and stays under its tab.
  const isUnitDay = isStaff && tab === 'day';
  const current = isUnitDay ? 'shape' : tabIn(tabs, tab);
  useRefreshOnChange(run);
  return (
    <>
      <Title text={runTitle(run)} view={tabs[current]}>
        <span role="status">
          <RunBadges run={run} />
        </span>
        {mayOperate && <RunActions run={run} />}
      </Title>
      <Notices run={run} />
      <Facts
        facts={[
          ['Volume rows', withCommas(run.volumeRows)],
          ['Files', <Progress key="files" {...run.progress} />],
          ['Submitted', when(run.submittedAt)],
          ['Published', when(run.publishedAt)],
          ['Released by', run.provenance?.releasedBy?.name],
          ['Reason for release', run.releaseReason],
          ['Withdrawn', when(run.withdrawnAt)],
          ['Archived', when(run.archivedAt)],
          ['Files in the latest reissue', run.reissue && !run.reissue.error && <Progress {...run.reissue.progress} />],
        ]}
      />
      <Tabs
        label="Run"
        base={`#/runs/${run.runNumber}`}
        tabs={{ ...tabs, warnings: `Warnings (${run.warnings.length})` }}
        current={current}
      />
      {!isUnitDay && <NotOffered tabs={tabs} wanted={tab} />}
      <Tab run={run} tab={isUnitDay ? 'day' : current} />
    </>
  );
}

export function RunDetail({ runNumber, tab }: { runNumber: number; tab?: string }): JSX.Element {
  const resource = useResource<Run>(`/v1/runs/${runNumber}`, (run) => refreshMs(run ? [run] : []));
  return (
    <>
      {!resource.data && resource.isError && <Title text={`Run ${runNumber}`} />}
      <Loaded from={resource}>{(run) => <RunView run={run} tab={tab} />}</Loaded>
    </>
  );
}
