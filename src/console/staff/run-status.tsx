import type { JSX } from 'preact';
import { isUnderWay } from '../../domain/run-states.js';
import type { Run } from '../../resources/runs.js';
import { useMay } from '../identity.js';
import { Badge } from '../parts/badge.js';
import { statusOf } from '../parts/runs-of-date.js';

const isBusy = (run: Run): boolean =>
  isUnderWay(run.state) || run.reissue?.state === 'generating' || Boolean(run.archive?.moving && !run.archive.error);

export const refreshMs = (runs: readonly Run[]): number => (runs.some(isBusy) ? 500 : 3000);

export function Progress({ done, total }: Run['progress']): JSX.Element {
  if (done === total) return <>{total}</>;
  return (
    <span class="together">
      <progress value={done} max={total} aria-label="Files made" /> {done} of {total}
    </span>
  );
}

export const StateBadge = ({ run }: { run: Run }): JSX.Element => (
  <Badge state={statusOf(run) === 'superseded' ? 'superseded' : run.state} />
);

export function RunBadges({ run }: { run: Run }): JSX.Element {
  const { verdict, archivedAt } = run;
  return (
    <span class="together">
      <StateBadge run={run} />
      {verdict === 'suspect' && <Badge state={verdict} />}
      {archivedAt && <Badge state="archived" />}
    </span>
  );
}

export const NoRuns = (): JSX.Element => (
  <>There are no runs yet. {useMay('submit') && <a href="#/upload">Upload a bundle.</a>}</>
);
