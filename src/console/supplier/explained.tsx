import type { JSX } from 'preact';
import type { Explanation } from '../../resources/analysis.js';
import { withQuery } from '../api.js';
import { useResource } from '../hooks.js';
import { Loaded } from '../parts/states.js';
import { Facts } from '../parts/table.js';

function origin({ source, direction, weighted }: Explanation): string {
  if (source === 'supplied') return 'supplied with the run';
  if (!/[1-9]/.test(weighted ?? '')) return 'because W is 0';
  return direction === 'import' ? '1 + U / W' : '2 − (1 + U / W)';
}

export function Explained({
  runNumber,
  ...figure
}: {
  runNumber: number;
  bmUnit: string;
  ccc: number;
  period: number;
}): JSX.Element {
  const resource = useResource<Explanation>(withQuery(`/v1/runs/${runNumber}/explain`, figure));
  return (
    <section class="card" aria-label="Explanation" aria-live="polite">
      <h2>
        {figure.bmUnit}, class {figure.ccc}, period {figure.period}
      </h2>
      <Loaded from={resource}>
        {(it) => (
          <Facts
            facts={[
              ['Volume', `${it.volume} MWh`],
              ['Scaling weight', it.weight],
              [`Take of ${it.gspGroup}`, it.take],
              ['Unallocated, U', it.unallocated],
              ['Weighted, W', it.weighted],
              [`Factor for ${it.direction}`, `${it.factor} (${origin(it)})`],
              ['Exact product', `${it.volume} × (1 + (${it.factor} − 1) × ${it.weight}) = ${it.exact}`],
              ['Printed', <strong key="printed">{it.printed}</strong>],
              ['Where', it.file && `${it.file.name}, line ${it.file.line}`],
              ['Record', it.file && <code>{it.file.record}</code>],
            ]}
          />
        )}
      </Loaded>
    </section>
  );
}
