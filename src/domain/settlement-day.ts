import { DateTime } from 'luxon';
import { type IsoDate, isoInstant } from './calendar.js';

export const MOST_PERIODS = 50;
export const PERIOD_MS = 30 * 60_000;

export interface SettlementPeriod {
  readonly id: number;
  /** The local clock at the period's end, read on the clock in force at its start. */
  readonly label: string;
  /** UTC. */
  readonly start: string;
}

export interface SettlementDay {
  readonly date: IsoDate;
  readonly periods: readonly SettlementPeriod[];
}

const twoDigits = (value: number): string => String(value).padStart(2, '0');

function cutIntoPeriods(date: IsoDate): SettlementPeriod[] {
  const midnight = DateTime.fromISO(date, { zone: 'Europe/London', locale: 'en-GB' });
  const end = midnight.plus({ days: 1 }).toMillis();
  const periods: SettlementPeriod[] = [];
  for (let start = midnight; start.toMillis() < end; start = start.plus(PERIOD_MS)) {
    const minutes = start.hour * 60 + start.minute + 30;
    const clock = `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
    const repeated = periods.some((period) => period.label === clock);
    periods.push({
      id: periods.length + 1,
      label: repeated ? `${clock}a` : clock,
      start: isoInstant(start.toJSDate()),
    });
  }
  return periods;
}

let latest: SettlementDay | undefined;

export function settlementDay(date: IsoDate): SettlementDay {
  // Time zone look-ups are slow, and every file of a run asks for the same day.
  if (latest?.date !== date) latest = { date, periods: cutIntoPeriods(date) };
  return latest;
}
