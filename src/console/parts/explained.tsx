import type { JSX } from 'preact';
import type { Explanation } from '../../resources/analysis.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { figure } from '../format.js';
import { Facts } from './facts.js';
import { Loaded } from './loaded.js';
import { Revealed } from './revealed.js';

function origin({ source, direction, weighted }: Explanation): string {
  if (source === 'supplied') return 'supplied with the run';
  if (!/[1-9]/.test(weighted ?? '')) return 'because W is 0';
  return direction === 'import' ? '1 + U / W' : '2 − (1 + U / W)';
}

function Steps(steps: Explanation): JSX.Element {
  return (
    <Facts
      facts={[
        ['Volume', `${figure(steps.volume)} MWh`],
        ['Scaling weight', steps.weight],
        [`Take of ${steps.gspGroup}`, steps.take && figure(steps.take)],
        ['Unallocated, U', steps.unallocated && figure(steps.unallocated)],
        ['Weighted, W', steps.weighted && figure(steps.weighted)],
        [`Factor for ${steps.direction}`, `${figure(steps.factor)} (${origin(steps)})`],
        [
          'Exact product',
          `${figure(steps.volume)} × (1 + (${figure(steps.factor)} − 1) × ${steps.weight}) = ${figure(steps.exact)}`,
        ],
        ['Printed', <strong key="printed">{figure(steps.printed)}</strong>],
        ['Where', steps.file && `${steps.file.name}, line ${steps.file.line}`],
        ['Record', steps.file && <code>{steps.file.record}</code>],
      ]}
    />
  );
}

type Props = Pick<Explanation, 'runNumber' | 'bmUnit' | 'ccc' | 'period'>;

export function Explained({ runNumber, ...place }: Props): JSX.Element {
  const path = withQuery(`/v1/runs/${runNumber}/explain`, place);
  const resource = useResource<Explanation>(path);
  // The key brings it into view again when it has loaded, and so has grown.
  return (
    <Revealed key={`${path} ${resource.isPending}`}>
      <section class="card" aria-label="Explanation" aria-live="polite">
        <h2>
          {place.bmUnit}, class {place.ccc}, period {place.period}
        </h2>
        <Loaded from={resource}>{(explanation) => <Steps {...explanation} />}</Loaded>
      </section>
    </Revealed>
  );
}
