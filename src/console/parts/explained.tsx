import type { JSX } from 'preact';
import type { Explanation } from '../../resources/analysis.js';
import { withQuery } from '../api.js';
import { figure } from '../format.js';
import { useResource } from '../hooks.js';
import { Loaded } from './states.js';
import { Facts } from './table.js';

function origin({ source, direction, weighted }: Explanation): string {
  if (source === 'supplied') return 'supplied with the run';
  if (!/[1-9]/.test(weighted ?? '')) return 'because W is 0';
  return direction === 'import' ? '1 + U / W' : '2 − (1 + U / W)';
}

export function Explained({
  runNumber,
  ...place
}: {
  runNumber: number;
  bmUnit: string;
  ccc: number;
  period: number;
}): JSX.Element {
  const resource = useResource<Explanation>(withQuery(`/v1/runs/${runNumber}/explain`, place));
  return (
    <section class="card" aria-label="Explanation" aria-live="polite">
      <h2>
        {place.bmUnit}, class {place.ccc}, period {place.period}
      </h2>
      <Loaded from={resource}>
        {(it) => (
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
        )}
      </Loaded>
    </section>
  );
}
