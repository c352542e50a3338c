import type { JSX } from 'preact';
import type { IsoDate } from '../../domain/calendar.js';
import { stageOf } from '../../domain/current-run.js';
import type { VolumeRows } from '../../resources/analysis.js';
import { groupBy, sortedBy } from '../../support/collections.js';
import { runAddress, useAddress } from '../address.js';
import { day } from '../format.js';
import { Amount, Delta, Exact } from '../parts/amounts.js';
import { Plot } from '../parts/charts.js';
import { Filter } from '../parts/controls.js';
import { Facts } from '../parts/facts.js';
import { Table } from '../parts/table.js';

type Row = VolumeRows['rows'][number];
type ChangeName = 'changeMwh' | 'dueToVolumeMwh' | 'dueToCorrectionMwh';

const ORDERS = { '': 'By date', change: 'Largest change first' };

const isPastSf = (row: Row): boolean => Boolean(row.againstRunNumber) && row.againstRunNumber !== row.runNumber;

function sinceSf(rows: readonly Row[], name: ChangeName): JSX.Element | null {
  const later = rows.filter(isPastSf);
  if (later.length === 0) return null;
  const atSf = Exact.sum(...later.map((row) => new Exact(row.correctedMwh).minus(row.changeMwh ?? 0)));
  return <Delta exact={Exact.sum(...later.map((row) => row[name] ?? 0))} from={atSf} />;
}

const largestChangeFirst = (a: Row, b: Row): number => Exact.abs(b.changeMwh ?? 0).cmp(Exact.abs(a.changeMwh ?? 0));

export function MonthDays({ dates, rows }: { dates: readonly IsoDate[]; rows: readonly Row[] }): JSX.Element {
  const { order, supplier } = useAddress().query;
  const byCode = sortedBy(
    groupBy(rows, (row) => row.settlementCode),
    ([code]) => stageOf(code),
  );
  const dayAddress = (row: Row): string => runAddress(row.runNumber, 'day', { supplier });
  const open = (place: number): void => {
    const row = rows.find(({ settlementDate }) => settlementDate === dates[place - 1]);
    if (row) location.assign(dayAddress(row));
  };
  const change = (row: Row): JSX.Element | string | null => {
    if (!row.againstRunNumber) return 'No SF run';
    const comparison = runAddress(row.runNumber, 'compare', { with: row.againstRunNumber, supplier });
    return isPastSf(row) ? <a href={comparison}>{sinceSf([row], 'changeMwh')}</a> : null;
  };
  return (
    <>
      <Facts
        facts={[
          ['Corrected MWh', <Amount key="total" exact={Exact.sum(...rows.map((row) => row.correctedMwh))} />],
          ['Days in the total', `${rows.length} of ${dates.length}`],
          ['Change since SF, on the days that are past it', sinceSf(rows, 'changeMwh') ?? 'None yet'],
        ]}
      />
      <Plot
        type="bar"
        description="Corrected volume on each day, by the settlement code that the day has reached"
        unit="Corrected MWh, import less export"
        across="Day"
        labels={dates.map((date) => String(Number(date.slice(8))))}
        series={byCode.map(([code, ofCode]) => ({
          name: code,
          values: dates.map((date) => ofCode.find((row) => row.settlementDate === date)?.correctedMwh),
          colour: `stage-${stageOf(code) + 1}`,
        }))}
        onSelect={open}
      />
      <div class="fields">
        <Filter name="order" label="Order" options={Object.entries(ORDERS)} />
      </div>
      <Table
        label="Days"
        rows={order === 'change' ? rows.toSorted(largestChangeFirst) : rows}
        columns={[
          ['Day', (row) => <a href={dayAddress(row)}>{day(row.settlementDate)}</a>],
          ['Reached', (row) => `${row.settlementCode}, run ${row.runNumber}`],
          ['Corrected MWh', (row) => <Amount exact={row.correctedMwh} />, 'number'],
          ['Change since SF', change, 'number'],
          ['Due to volume', (row) => sinceSf([row], 'dueToVolumeMwh'), 'number'],
          ['Due to correction', (row) => sinceSf([row], 'dueToCorrectionMwh'), 'number'],
        ]}
      />
    </>
  );
}
