import type { JSX } from 'preact';
import type { RunShape, Screening } from '../../resources/screening.js';
import { go, runAddress, useAddress } from '../address.js';
import { withQuery } from '../api.js';
import { useResource } from '../data.js';
import { runTitle } from '../format.js';
import { useMay } from '../identity.js';
import { Amount, Difference } from '../parts/amounts.js';
import { Plot, type Series } from '../parts/charts.js';
import { Filter } from '../parts/controls.js';
import { Loaded } from '../parts/loaded.js';
import { type Column, Table } from '../parts/table.js';

type Unit = RunShape['bmUnits'][number];

/** The comparators are lined up by the clock, since one may have more or fewer periods. */
function seriesOf({ run, comparators }: RunShape, name: 'importMwh' | 'exportMwh'): Series[] {
  return [run, ...comparators].map((each) => ({
    name: each === run ? 'This run' : runTitle(each),
    values: run.periods.map(({ label }) => each.periods.find((period) => period.label === label)?.[name]),
    colour: each === run ? 'accent' : 'second',
    isDashed: each !== run,
  }));
}

function furthestPeriod([found, expected]: readonly Series[]): number {
  const distances = (found?.values ?? []).map((value, i) =>
    Math.abs(Number(value) - Number(expected ? (expected.values[i] ?? value) : 0)),
  );
  return distances.indexOf(Math.max(...distances)) + 1;
}

const AGAINST_EXPECTED: readonly Column<Unit>[] = [
  ['Expected', (unit) => unit.expectedMwh && <Amount exact={unit.expectedMwh} />, 'number'],
  [
    'Difference',
    (unit) => unit.expectedMwh && <Difference found={unit.foundMwh} expected={unit.expectedMwh} />,
    'number',
  ],
];

function Units({ bmUnits, comparators, addressOf }: RunShape & { addressOf(unit: Unit): string }): JSX.Element {
  const mayExplain = useMay('readFiles');
  const isCompared = comparators.length > 0;
  return (
    <>
      <h2>{isCompared ? 'BM Units furthest from what was expected' : 'The largest BM Units'}</h2>
      <p class="quiet">
        {isCompared
          ? 'Expected is the median of the other runs at the same time of day, with no adjustment.'
          : 'This run was not compared with any other.'}
      </p>
      <Table
        label="BM Units"
        rows={bmUnits}
        empty="There is no such BM Unit."
        columns={[
          ['BM Unit', (unit) => (mayExplain ? <a href={addressOf(unit)}>{unit.id}</a> : unit.id)],
          ['Supplier', (unit) => unit.supplier],
          ['GSP Group', (unit) => unit.gspGroup],
          ['Found, MWh', (unit) => <Amount exact={unit.foundMwh} />, 'number'],
          ...(isCompared ? AGAINST_EXPECTED : []),
        ]}
      />
    </>
  );
}

/** The day against what was expected, for the market or the part of it that a finding names. */
export function Shape({ runNumber }: { runNumber: number }): JSX.Element {
  const { supplier, gspGroup, bmUnit, measure = 'import', period, finding } = useAddress().query;
  const path = `/v1/runs/${runNumber}`;
  const resource = useResource<RunShape>(withQuery(`${path}/shape`, { supplier, gspGroup, bmUnit, measure, period }));
  const message = useResource<Screening>(`${path}/screening`).data?.findings[Number(finding) - 1]?.message;
  const scope = bmUnit ?? ([supplier, gspGroup].filter(Boolean).join(' in ') || 'The whole market');
  return (
    <Loaded from={resource}>
      {(shape) => {
        const series = seriesOf(shape, measure === 'export' ? 'exportMwh' : 'importMwh');
        const explained = (unit: Unit): string =>
          runAddress(runNumber, 'day', {
            supplier: unit.supplier,
            bmUnit: unit.id,
            period: period ?? furthestPeriod(series),
          });
        return (
          <>
            {message && <p class="notice suspect">{message}</p>}
            <h2>{scope}</h2>
            <div class="fields">
              <Filter
                name="measure"
                label="Direction"
                usual="import"
                options={Object.entries({ import: 'Import', export: 'Export' })}
              />
              <Filter
                name="period"
                label="BM Units in"
                options={[
                  ['', 'The whole day'],
                  ...shape.run.periods.map(
                    (each) => [String(each.period), `Period ${each.period} (${each.label})`] as const,
                  ),
                ]}
              />
            </div>
            <Plot
              description={`${scope}: ${measure} through the day, against other runs`}
              unit={`Uncorrected ${measure}, MWh`}
              labels={shape.run.periods.map(({ label }) => label)}
              series={series}
              selected={Number(period)}
              onSelect={(chosen) => go({ period: chosen })}
            />
            <Units {...shape} addressOf={explained} />
          </>
        );
      }}
    </Loaded>
  );
}
