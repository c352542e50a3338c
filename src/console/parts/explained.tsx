import type { JSX } from 'preact';
import type { Explanation } from '../../resources/analysis.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { figure } from '../format.js';
import { Loaded, Revealed } from './states.js';
import { Facts } from './table.js';

function origin({ source, direction, weighted }: Explanation): string {
  if (source === 'supplied') return 'supplied with the run';
  if (!/[1-9]/.test(weighted ?? '')) return 'because W is 0';
  return direction === 'import' ? '1 + U / W' : '2 − (1 + U / W)';
}

function Steps(it: Explanation): JSX.Element {
  return (
    <Facts
      facts={[
        ['Volume', `${figure(it.volume)} MWh`],
        ['Scaling weight', it.weight],
        [`Take of ${it.gspGroup}`, it.take && figure(it.take)],
        ['Unallocated, U', it.unallocated && figure(it.unallocated)],
        ['Weighted, W', it.weighted && figure(it.weighted)],
        [`Factor for ${it.direction}`, `${figure(it.factor)} (${origin(it)})`],
        [
          'Exact product',
          `${figure(it.volume)} × (1 + (${figure(it.factor)} − 1) × ${it.weight}) = ${figure(it.exact)}`,
        ],
        ['Printed', <strong key="printed">{figure(it.printed)}</strong>],
        ['Where', it.file && `${it.file.name}, line ${it.file.line}`],
        ['Record', it.file && <code>{it.file.record}</code>],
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
