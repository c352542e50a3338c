/** A calendar day, as `YYYY-MM-DD`. */
export type IsoDate = string;

export function calendarDate(year: number, month: number, day: number): IsoDate | undefined {
  const date = new Date(Date.UTC(year, month - 1, day));
  const exists = date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists && year >= 1000 && year <= 9999 ? isoDate(date) : undefined;
}

export function isIsoDate(text: string): boolean {
  const [, year, month, day] = /^(\d{4})-(\d\d)-(\d\d)$/.exec(text) ?? [];
  return calendarDate(Number(year), Number(month), Number(day)) !== undefined;
}

export const isoDate = (instant: Date): IsoDate => instant.toISOString().slice(0, 10);

/** An instant in UTC, to the second, as `2025-01-15T16:54:00Z`. */
export const isoInstant = (instant: Date): string => `${instant.toISOString().slice(0, 19)}Z`;

/** A date or an instant as the flows write it: its digits alone. */
export const compact = (iso: string): string => iso.replace(/\D/g, '');

/** The inverse of `compact`. */
export function expanded(digits: string): string {
  return digits.length === 8
    ? digits.replace(/(....)(..)(..)/, '$1-$2-$3')
    : digits.replace(/(....)(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6Z');
}

export const DAY_MS = 86_400_000;

export const daysAfter = (date: IsoDate, days: number): IsoDate => isoDate(new Date(Date.parse(date) + days * DAY_MS));

export const daysBetween = (from: IsoDate, to: IsoDate): number => (Date.parse(to) - Date.parse(from)) / DAY_MS;

/** Both days are included. */
export const datesFrom = (from: IsoDate, to: IsoDate): IsoDate[] =>
  Array.from({ length: daysBetween(from, to) + 1 }, (_, day) => daysAfter(from, day));
