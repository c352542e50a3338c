import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { RunFactors } from '../../resources/runs.js';
import { useResource } from '../hooks.js';
import { Select } from '../parts/controls.js';
import { DayChart } from '../parts/day-chart.js';
import { Loaded } from '../parts/states.js';
import { Table } from '../parts/table.js';

export function Factors({ runNumber }: { runNumber: number }): JSX.Element {
  const resource = useResource<RunFactors>(`/v1/runs/${runNumber}/factors`);
  const [chosen, setChosen] = useState('');
  return (
    <Loaded from={resource}>
      {({ gspGroups }) => {
        const group = gspGroups.find(({ id }) => id === chosen) ?? gspGroups[0];
        if (!group) return null;
        const { periods } = group;
        return (
          <>
            <div class="fields">
              <Select
                label="GSP Group"
                value={group.id}
                options={gspGroups.map(({ id, name }) => [id, `${id} ${name}`])}
                onChange={setChosen}
              />
              <span class="quiet">
                {group.source === 'computed' ? 'Computed from the takes' : 'Supplied with the run'}
              </span>
            </div>
            <DayChart
              description={`Correction factors of ${group.name} through the day`}
              unit="Correction factor"
              labels={periods.map(({ label }) => label)}
              lines={{
                Import: periods.map((each) => each.importFactor),
                Export: periods.map((each) => each.exportFactor),
              }}
            />
            <details>
              <summary>As a table</summary>
              <Table
                label="Factors"
                rows={periods}
                columns={[
                  ['Period', (each) => `${each.period} (${each.label})`],
                  ['Import', (each) => each.importFactor, 'number'],
                  ['Export', (each) => each.exportFactor, 'number'],
                ]}
              />
            </details>
          </>
        );
      }}
    </Loaded>
  );
}
