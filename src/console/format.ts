import { Decimal } from 'decimal.js';
import { FLOWS } from '../catalogue.js';
import { recipientLabel } from '../domain/addressee.js';
import { daysAfter, type IsoDate } from '../domain/calendar.js';
import type { RunName } from '../domain/current-run.js';
import type { Company, Identity } from '../resources/access.js';
import { listed } from '../support/wording.js';

const format = (options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat =>
  new Intl.DateTimeFormat('en-GB', { timeZone: 'Europe/London', ...options });
const DAY = format({ weekday: 'short', day: 'numeric', month: 'short', year: 'numeric' });
const TIME = format({ timeStyle: 'short' });
const MONTH = format({ month: 'long', year: 'numeric' });

/** "Wed 15 Jan 2025", of a date or an instant. */
export const day = (date: string | number): string => DAY.format(new Date(date)).replace(',', '');

export const when = (instant: string | number | null | undefined): string =>
  instant ? `${day(instant)}, ${TIME.format(new Date(instant))}` : '';

export const dateSpan = (from: IsoDate, to: IsoDate): string =>
  from === to ? day(from) : `${day(from)} to ${day(to)}`;

/** Names ascending dates, with those that follow each other as one span. */
export function dateSpans(dates: readonly IsoDate[]): string {
  const firsts = dates.filter((date) => !dates.includes(daysAfter(date, -1)));
  const lasts = dates.filter((date) => !dates.includes(daysAfter(date, 1)));
  return listed(firsts.map((first, index) => dateSpan(first, lasts[index] ?? first)));
}

export const monthName = (date: IsoDate): string => MONTH.format(new Date(date));

/** A decimal with its thousands separated, and rounded if `places` is given. It is never a binary fraction. */
export function figure(exact: Decimal.Value, places?: number): string {
  const text = places === undefined ? String(exact) : new Decimal(exact).toDecimalPlaces(places).toFixed(places);
  return text.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ',')).replace('-', '−');
}

export const size = (bytes: number): string =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1000)} kB` : `${figure(bytes / 1e6, 1)} MB`;

export const runTitle = (run: RunName): string =>
  `Run ${run.runNumber}: ${run.settlementCode} for ${day(run.settlementDate)}`;

export const flowTitle = (flow: string): string => FLOWS.layoutsToRead(flow)[0]?.title ?? flow;

export const ROLE_NAMES = { X: 'Supplier', R: 'Distributor' } as const;

/** "Alfa Energy Ltd (X:ALFA)". */
export const companyTitle = (company: Company): string =>
  `${company.name ?? 'A company that is not in the standing data'} (${recipientLabel(company)})`;

/** Whom a key is really for, whatever it has been named. */
export const holderOf = ({ kind, companies }: Pick<Identity, 'kind' | 'companies'>): string =>
  companies.length > 0 ? listed(companies.map(companyTitle)) : `${/^[ao]/.test(kind) ? 'an' : 'a'} ${kind}`;

/** "gsp_group_id" and "gspGroupId" are both "GSP Group id". */
export const fieldTitle = (name: string): string =>
  name
    .replace(/_|(?=[A-Z])/g, ' ')
    .toLowerCase()
    .replace('bm unit', 'BM Unit')
    .replace('gsp group', 'GSP Group')
    .replace(/^(bsc|ccc|.)/, (start) => start.toUpperCase());
