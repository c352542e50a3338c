import { Decimal } from 'decimal.js';
import type { IsoDate } from '../domain/calendar.js';
import type { RunName } from '../domain/current-run.js';

const format = (options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat =>
  new Intl.DateTimeFormat('en-GB', { timeZone: 'Europe/London', ...options });
const DAY = format({ weekday: 'short', day: 'numeric', month: 'short', year: 'numeric' });
const TIME = format({ timeStyle: 'short' });
const MONTH = format({ month: 'long', year: 'numeric' });

/** "Wed 15 Jan 2025", of a date or an instant. */
export const day = (date: string): string => DAY.format(new Date(date)).replace(',', '');

export const when = (instant: string | null): string =>
  instant ? `${day(instant)}, ${TIME.format(new Date(instant))}` : '';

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
