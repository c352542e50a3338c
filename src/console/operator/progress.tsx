import type { JSX } from 'preact';
import { isUnderWay } from '../../domain/run-states.js';
import type { Run } from '../../resources/runs.js';

const isBusy = (run: Run): boolean => isUnderWay(run.state) || run.reissue?.state === 'generating';

export const refreshMs = (runs: readonly Run[]): number => (runs.some(isBusy) ? 500 : 3000);

export function Progress({ done, total }: Run['progress']): JSX.Element {
  if (done === total) return <>{total}</>;
  return (
    <span class="together">
      <progress value={done} max={total} aria-label="Files made" /> {done} of {total}
    </span>
  );
}
