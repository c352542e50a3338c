import { useQuery } from '@tanstack/preact-query';
import type { JSX } from 'preact';
import { datesFrom, daysAfter, type IsoDate, isIsoDate } from '../../domain/calendar.js';
import type { VolumeRows } from '../../resources/analysis.js';
import type { DeliveryPage } from '../../resources/files.js';
import { addressWith, go, useAddress } from '../address.js';
import { read, withQuery } from '../api.js';
import { useResource } from '../data.js';
import { monthName } from '../format.js';
import { DownloadButton } from '../parts/actions.js';
import { Select } from '../parts/controls.js';
import { Loaded } from '../parts/loaded.js';
import { SupplierFilter } from '../parts/supplier-filter.js';
import { Title } from '../parts/title.js';
import { MonthDays } from './month-days.js';
import { MonthNotices } from './month-notices.js';

/** Settlement data is kept for 40 months. */
const YEARS_OFFERED = 5;

const monthOf = (date: IsoDate): string => date.slice(0, 7);
const yearOf = (date: IsoDate): number => Number(date.slice(0, 4));

/** Deliveries are listed by run number, which after a catch-up says nothing of dates. So this asks until none is later. */
async function latestDate(signal: AbortSignal, found: IsoDate | null = null): Promise<IsoDate | null> {
  const path = withQuery('/v1/deliveries', { from: found && daysAfter(found, 1) });
  const { deliveries } = await read<DeliveryPage>(path, signal);
  const later = deliveries.map(({ settlementDate }) => settlementDate).sort();
  return later.length > 0 ? latestDate(signal, later.at(-1)) : found;
}

function MonthPicker({ from, latest }: { from: IsoDate; latest: IsoDate }): JSX.Element {
  const year = yearOf(from);
  const months = Array.from({ length: 12 }, (_, index) => `${year}-${String(index + 1).padStart(2, '0')}`);
  const years = new Set([...Array.from({ length: YEARS_OFFERED }, (_, back) => yearOf(latest) - back), year]);
  return (
    <>
      <Select
        label="Month"
        value={monthOf(from)}
        options={months.map((month) => [month, monthName(month).replace(/ \d+$/, '')])}
        onChange={(month) => go({ month })}
      />
      <Select
        label="Year"
        value={String(year)}
        options={[...years].sort().map((each) => [String(each), String(each)])}
        onChange={(chosen) => go({ month: chosen + monthOf(from).slice(4) })}
      />
    </>
  );
}

function MonthFrom({ from, latest }: { from: IsoDate; latest: IsoDate }): JSX.Element {
  const { supplier } = useAddress().query;
  const next = monthOf(daysAfter(from, 31));
  const to = daysAfter(`${next}-01`, -1);
  const query = { from, to, against: 'SF', supplier };
  const csv = (rows: string, by?: string) => ({
    path: withQuery('/v1/volumes', { ...query, by, format: 'csv' }),
    saveAs: `${[rows, supplier, monthOf(from)].filter(Boolean).join('_')}.csv`,
  });
  return (
    <>
      <Title text={monthName(from)}>
        <a href={addressWith({ month: monthOf(daysAfter(from, -1)) })}>Earlier</a>
        <a href={addressWith({ month: next })}>Later</a>
      </Title>
      <div class="fields">
        <MonthPicker from={from} latest={latest} />
        <SupplierFilter offersAll />
        <DownloadButton {...csv('days')}>Download days as CSV</DownloadButton>
        <DownloadButton {...csv('half_hours', 'gspGroup,period')}>Download half hours as CSV</DownloadButton>
      </div>
      <p class="quiet">
        The half hours are rounded for each GSP Group apart, so their sum can differ from a day here in the last places.
      </p>
      <Loaded from={useResource<VolumeRows>(withQuery('/v1/volumes', query))}>
        {({ rows, missingDates }) => (
          <>
            <MonthNotices from={from} to={to} missingDates={missingDates} />
            {rows.length > 0 ? (
              <MonthDays rows={rows} dates={datesFrom(from, to)} />
            ) : (
              <p class="empty">You have no volumes in this month.</p>
            )}
          </>
        )}
      </Loaded>
    </>
  );
}

/** It opens on the month of the latest settlement date. */
export function Month(): JSX.Element {
  const chosen = `${useAddress().query.month}-01`;
  return (
    <Loaded from={useQuery({ queryKey: ['latest date'], queryFn: ({ signal }) => latestDate(signal) })}>
      {(latest) =>
        latest ? (
          <MonthFrom from={isIsoDate(chosen) ? chosen : `${monthOf(latest)}-01`} latest={latest} />
        ) : (
          <>
            <Title text="Your month" />
            <p class="empty">Nothing has been published for you yet.</p>
          </>
        )
      }
    </Loaded>
  );
}
