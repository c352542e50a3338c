import type { JSX } from 'preact';
import type { DayVolumes, PeriodVolumes } from '../../resources/analysis.js';
import { withCommas } from '../../support/wording.js';
import { addressWith, go, useAddress } from '../address.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { figure } from '../format.js';
import { useOwnSuppliers } from '../identity.js';
import { Amount, Delta, Exact } from './amounts.js';
import { Plot } from './charts.js';
import { Filter } from './controls.js';
import { Explained } from './explained.js';
import { Facts } from './facts.js';
import { Loaded } from './loaded.js';
import { Table } from './table.js';

function Period({
  runNumber,
  supplier,
  period,
}: {
  runNumber: number;
  supplier?: string;
  period: number;
}): JSX.Element {
  const { bmUnit, explain } = useAddress().query;
  const resource = useResource<PeriodVolumes>(
    withQuery(`/v1/runs/${runNumber}/volumes/${period}`, { supplier, bmUnit, limit: bmUnit ? 1000 : 10 }),
  );
  const idOf = (volume: { bmUnit: string; ccc: number }): string => `${volume.bmUnit}.${volume.ccc}`;
  const [chosenUnit, chosenClass] = explain?.split('.') ?? [];
  return (
    <Loaded from={resource}>
      {({ volumes, volumeCount }) => {
        // The chosen class need not be among the largest of this period.
        const shown = chosenUnit ? { bmUnit: chosenUnit, ccc: Number(chosenClass) } : volumes[0];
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
                      <a href={addressWith({ explain: idOf(each) })} aria-current={shown && idOf(each) === idOf(shown)}>
                        {each.bmUnit}, {each.ccc}
                      </a>
                    ),
                  ],
                  ['Direction', (each) => each.direction],
                  ['Uncorrected', (each) => figure(each.uncorrected), 'number'],
                  ['Corrected', (each) => figure(each.corrected), 'number'],
                ]}
              />
              {volumeCount > volumes.length && (
                <p class="quiet">
                  The largest {volumes.length} of {withCommas(volumeCount)}. Choose a BM Unit to see all its classes.
                </p>
              )}
            </div>
          </div>
        );
      }}
    </Loaded>
  );
}

function Curve({ periods, selected }: Pick<DayVolumes, 'periods'> & { selected: number }): JSX.Element {
  const [before, after] = [periods.map((each) => each.uncorrected), periods.map((each) => each.corrected)];
  const [uncorrected, corrected] = [Exact.sum(0, ...before), Exact.sum(0, ...after)];
  return (
    <>
      <Facts
        facts={[
          ['Corrected MWh, the sum of the periods', <Amount key="corrected" exact={corrected} />],
          ['Before correction', <Amount key="uncorrected" exact={uncorrected} />],
          ['Correction', <Delta key="correction" exact={corrected.minus(uncorrected)} from={uncorrected} />],
        ]}
      />
      <Plot
        description="Volume through the day, before and after correction"
        unit="MWh, import less export"
        labels={periods.map(({ label }) => label)}
        series={[
          { name: 'After correction', values: after, colour: 'accent' },
          { name: 'Before correction', values: before, colour: 'second', isDashed: true },
        ]}
        selected={selected}
        onSelect={(period) => go({ period })}
      />
    </>
  );
}

function UnitCurve({ path, selected }: { path: string; selected: number }): JSX.Element {
  return (
    <Loaded from={useResource<DayVolumes>(path)}>
      {({ periods }) => <Curve periods={periods} selected={selected} />}
    </Loaded>
  );
}

/** A supplier's day, down to one explained figure. The address names the supplier, unless it is the key's first. */
export function Day({ runNumber }: { runNumber: number }): JSX.Element {
  const suppliers = useOwnSuppliers();
  const { supplier = suppliers[0]?.id, bmUnit, period: chosen } = useAddress().query;
  const period = Number(chosen ?? 0);
  const path = `/v1/runs/${runNumber}/volumes`;
  return (
    <Loaded from={useResource<DayVolumes>(withQuery(path, { supplier }))}>
      {({ bmUnits, periods }) => {
        const ids = bmUnits.map(({ id }) => id);
        if (bmUnit ? !ids.includes(bmUnit) : ids.length === 0)
          return <p class="empty">{bmUnit ?? supplier} has no volumes in this run.</p>;
        return (
          <>
            <div class="fields">
              <Filter
                name="bmUnit"
                label="BM Unit"
                clears={['explain']}
                options={[['', supplier ? `All of ${supplier}` : 'All'], ...ids.map((id) => [id, id] as const)]}
              />
              <Filter
                name="period"
                label="Period to explain"
                options={[
                  ['', 'None'],
                  ...periods.map((each) => [String(each.period), `${each.period} (${each.label})`] as const),
                ]}
              />
              <span class="quiet">Or click a period in the chart.</span>
            </div>
            {bmUnit ? (
              <UnitCurve path={withQuery(path, { supplier, bmUnit })} selected={period} />
            ) : (
              <Curve periods={periods} selected={period} />
            )}
            {period > 0 && <Period runNumber={runNumber} supplier={supplier} period={period} />}
          </>
        );
      }}
    </Loaded>
  );
}
