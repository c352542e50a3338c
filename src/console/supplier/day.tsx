import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { DayVolumes, PeriodVolumes } from '../../resources/analysis.js';
import { withQuery } from '../api.js';
import { useResource } from '../hooks.js';
import { Select } from '../parts/controls.js';
import { DayChart } from '../parts/day-chart.js';
import { Loaded } from '../parts/states.js';
import { Table } from '../parts/table.js';
import { Explained } from './explained.js';

interface Scope {
  readonly runNumber: number;
  /** Empty for all. */
  readonly bmUnit: string;
}

function Period({ runNumber, bmUnit, period }: Scope & { period: number }): JSX.Element {
  const resource = useResource<PeriodVolumes>(
    withQuery(`/v1/runs/${runNumber}/volumes/${period}`, { bmUnit, limit: bmUnit ? 1000 : 10 }),
  );
  const [chosen, setChosen] = useState<{ bmUnit: string; ccc: number }>();
  return (
    <Loaded from={resource}>
      {({ volumes, volumeCount }) => {
        const shown = volumes.find((each) => each.bmUnit === chosen?.bmUnit && each.ccc === chosen.ccc) ?? volumes[0];
        return (
          <div class="columns">
            {shown && <Explained runNumber={runNumber} bmUnit={shown.bmUnit} ccc={shown.ccc} period={period} />}
            <div>
              <Table
                label="Volumes in the period"
                rows={volumes}
                columns={[
                  [
                    'BM Unit and class',
                    (each) => (
                      <button type="button" class="link" aria-pressed={each === shown} onClick={() => setChosen(each)}>
                        {each.bmUnit}, {each.ccc}
                      </button>
                    ),
                  ],
                  ['Direction', (each) => each.direction],
                  ['Uncorrected', (each) => each.uncorrected, 'number'],
                  ['Corrected', (each) => each.corrected, 'number'],
                ]}
              />
              {volumeCount > volumes.length && (
                <p class="quiet">
                  The largest {volumes.length} of {volumeCount}. Choose a BM Unit to see all its classes.
                </p>
              )}
            </div>
          </div>
        );
      }}
    </Loaded>
  );
}

export function Day({ runNumber }: { runNumber: number }): JSX.Element {
  const [bmUnit, setBmUnit] = useState('');
  const [period, setPeriod] = useState(0);
  const path = `/v1/runs/${runNumber}/volumes`;
  const whole = useResource<DayVolumes>(path);
  const chart = ({ periods }: DayVolumes): JSX.Element => (
    <DayChart
      description="Your volume through the day, before and after correction"
      unit="MWh, import less export"
      labels={periods.map(({ label }) => label)}
      lines={{
        'After correction': periods.map((each) => each.corrected),
        'Before correction': periods.map((each) => each.uncorrected),
      }}
      selected={period}
      onSelect={setPeriod}
    />
  );
  return (
    <Loaded from={whole}>
      {(day) =>
        day.bmUnits.length === 0 ? (
          <p class="empty">You have no volumes in this run.</p>
        ) : (
          <>
            <div class="fields">
              <Select
                label="BM Unit"
                value={bmUnit}
                options={[['', 'All'], ...day.bmUnits.map(({ id }) => [id, id] as const)]}
                onChange={setBmUnit}
              />
              <Select
                label="Period to explain"
                value={String(period)}
                options={[
                  ['0', 'None'],
                  ...day.periods.map((each) => [String(each.period), `${each.period} (${each.label})`] as const),
                ]}
                onChange={(value) => setPeriod(Number(value))}
              />
              <span class="quiet">Or click a period in the chart.</span>
            </div>
            {bmUnit ? <UnitDay path={withQuery(path, { bmUnit })} chart={chart} /> : chart(day)}
            {period > 0 && <Period runNumber={runNumber} bmUnit={bmUnit} period={period} />}
          </>
        )
      }
    </Loaded>
  );
}

function UnitDay({ path, chart }: { path: string; chart(day: DayVolumes): JSX.Element }): JSX.Element {
  return <Loaded from={useResource<DayVolumes>(path)}>{chart}</Loaded>;
}
