import type { JSX } from 'preact';
import type { IsoDate } from '../../domain/calendar.js';
import { datesFrom, daysAfter, isIsoDate } from '../../domain/calendar.js';
import { stageOf } from '../../domain/current-run.js';
import type { VolumeRows } from '../../resources/analysis.js';
import type { DeliveryPage } from '../../resources/files.js';
import { groupBy, sortedBy } from '../../support/collections.js';
import { listed } from '../../support/wording.js';
import { addressWith, runAddress, useAddress } from '../address.js';
import { withQuery } from '../api.js';
import { day, monthName } from '../format.js';
import { useResource } from '../hooks.js';
import { Amount, Delta, Exact } from '../parts/amounts.js';
import { Plot } from '../parts/charts.js';
import { DownloadButton } from '../parts/controls.js';
import { Loaded } from '../parts/states.js';
import { Facts, Table } from '../parts/table.js';
import { Title } from '../parts/title.js';

type Row = VolumeRows['rows'][number];

const monthOf = (date: IsoDate): string => date.slice(0, 7);

function sinceSf(
  rows: readonly Row[],
  name: 'changeMwh' | 'dueToVolumeMwh' | 'dueToCorrectionMwh',
): JSX.Element | null {
  const later = rows.filter((row) => row.againstRunNumber && row.againstRunNumber !== row.runNumber);
  if (later.length === 0) return null;
  const atSf = Exact.sum(...later.map((row) => new Exact(row.correctedMwh).minus(row.changeMwh ?? 0)));
  return <Delta exact={Exact.sum(...later.map((row) => row[name] ?? 0))} from={atSf} />;
}

function Days({ dates, rows, missingDates }: VolumeRows & { dates: readonly IsoDate[] }): JSX.Element {
  const gaps = missingDates.filter(
    (date) => date > (rows[0]?.settlementDate ?? '') && date < (rows.at(-1)?.settlementDate ?? ''),
  );
  const byCode = sortedBy(
    groupBy(rows, (row) => row.settlementCode),
    ([code]) => stageOf(code),
  );
  const open = (place: number): void => {
    const row = rows.find(({ settlementDate }) => settlementDate === dates[place - 1]);
    if (row) location.assign(runAddress(row.runNumber, 'day'));
  };
  return (
    <>
      <Facts
        facts={[
          ['Corrected MWh', <Amount key="total" exact={Exact.sum(...rows.map((row) => row.correctedMwh))} />],
          ['Days with a run', `${rows.length} of ${dates.length}`],
          ['Change since SF, on the days that are past it', sinceSf(rows, 'changeMwh') ?? 'None yet'],
        ]}
      />
      {gaps.length > 0 && <p class="notice">No run has been published for {listed(gaps.map(day))}.</p>}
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
      <Table
        label="Days"
        rows={rows}
        columns={[
          ['Day', (row) => <a href={runAddress(row.runNumber, 'day')}>{day(row.settlementDate)}</a>],
          ['Reached', (row) => `${row.settlementCode}, run ${row.runNumber}`],
          ['Corrected MWh', (row) => <Amount exact={row.correctedMwh} />, 'number'],
          ['Change since SF', (row) => sinceSf([row], 'changeMwh'), 'number'],
          ['Due to volume', (row) => sinceSf([row], 'dueToVolumeMwh'), 'number'],
          ['Due to correction', (row) => sinceSf([row], 'dueToCorrectionMwh'), 'number'],
        ]}
      />
    </>
  );
}

function MonthFrom({ from }: { from: IsoDate }): JSX.Element {
  const next = monthOf(daysAfter(from, 31));
  const to = daysAfter(`${next}-01`, -1);
  const range = { from, to, against: 'SF' };
  return (
    <>
      <Title text={monthName(from)}>
        <a href={addressWith({ month: monthOf(daysAfter(from, -1)) })}>Earlier</a>
        <a href={addressWith({ month: next })}>Later</a>
        <div class="actions">
          <DownloadButton path={withQuery('/v1/volumes', { ...range, by: 'gspGroup,period', format: 'csv' })}>
            Download half hours as CSV
          </DownloadButton>
        </div>
      </Title>
      <Loaded from={useResource<VolumeRows>(withQuery('/v1/volumes', range))}>
        {(volumes) =>
          volumes.rows.length > 0 ? (
            <Days {...volumes} dates={datesFrom(from, to)} />
          ) : (
            <p class="empty">You have no volumes in this month.</p>
          )
        }
      </Loaded>
    </>
  );
}

/** It opens on the month of the latest settlement date. */
export function Month(): JSX.Element {
  const { month } = useAddress().query;
  return (
    <Loaded from={useResource<DeliveryPage>('/v1/deliveries?limit=50')}>
      {({ deliveries }) => {
        const latest = deliveries
          .filter(({ current }) => current)
          .map(({ settlementDate }) => settlementDate)
          .sort()
          .at(-1);
        const from = [month, latest && monthOf(latest)].map((each) => `${each}-01`).find(isIsoDate);
        return from ? (
          <MonthFrom from={from} />
        ) : (
          <>
            <Title text="Your month" />
            <p class="empty">Nothing has been published for you yet.</p>
          </>
        );
      }}
    </Loaded>
  );
}
