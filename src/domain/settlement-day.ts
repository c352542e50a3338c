import { LRUCache } from 'lru-cache';
import { DateTime } from 'luxon';
import { listed } from '../support/wording.js';
import { type IsoDate, isoInstant } from './calendar.js';

export const MOST_PERIODS = 50;
export const PERIOD_MS = 30 * 60_000;

export interface SettlementPeriod {
  readonly id: number;
  /** The local clock at the period's end, read on the clock in force at its start. */
  readonly label: string;
  /** The instant is in UTC. */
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
  const isOrdinary = end - midnight.toMillis() === 48 * PERIOD_MS;
  for (let start = midnight.toMillis(); start < end; start += PERIOD_MS) {
    const local = isOrdinary ? undefined : midnight.plus(start - midnight.toMillis());
    const minutes = 30 + (local ? local.hour * 60 + local.minute : 30 * periods.length);
    const clock = `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
    const repeated = periods.some((period) => period.label === clock);
    periods.push({
      id: periods.length + 1,
      label: repeated ? `${clock}a` : clock,
      start: isoInstant(new Date(start)),
    });
  }
  return periods;
}

// Time zone look-ups are slow, and every file of a run asks for the same day.
const days = new LRUCache<IsoDate, SettlementDay>({
  max: 500,
  memoMethod: (date) => ({ date, periods: cutIntoPeriods(date) }),
});

export const settlementDay = (date: IsoDate): SettlementDay => days.memo(date);

/** `[1, 2, 3, 7]` is `periods 1 to 3 and 7`. */
export function namePeriods(periods: Iterable<number>): string {
  const ascending = [...new Set(periods)].sort((a, b) => a - b);
  const spans: number[][] = [];
  for (const period of ascending) {
    const span = spans.at(-1);
    if (span?.at(-1) === period - 1) span.push(period);
    else spans.push([period]);
  }
  const parts = spans.flatMap((span) => (span.length > 2 ? `${span[0]} to ${span.at(-1)}` : span.map(String)));
  return `${ascending.length === 1 ? 'period' : 'periods'} ${listed(parts)}`;
}
