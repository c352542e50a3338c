import { daysAfter, type IsoDate } from './calendar.js';

const weekdayOf = (date: IsoDate): number => new Date(date).getUTCDay();
const isWeekend = (date: IsoDate): boolean => weekdayOf(date) % 6 === 0;
const mondayFrom = (date: IsoDate): IsoDate => daysAfter(date, (8 - weekdayOf(date)) % 7);

/** The Sunday after the church's full moon of spring. It holds from 1900 to 2199. */
function easterOf(year: number): IsoDate {
  const days = (19 * (year % 19) + 24) % 30;
  const fullMoon = daysAfter(`${year}-03-21`, days === 29 || (days === 28 && year % 19 > 10) ? days - 1 : days);
  return daysAfter(fullMoon, 7 - weekdayOf(fullMoon));
}

/** The bank holidays of England and Wales, but for any that are proclaimed for one year. A holiday on a weekend moves to the next free weekday. */
function bankHolidaysOf(year: number): IsoDate[] {
  const easter = easterOf(year);
  const days = [
    daysAfter(easter, -2),
    daysAfter(easter, 1),
    ...['05-01', '05-25', '08-25'].map((day) => mondayFrom(`${year}-${day}`)),
  ];
  for (const fixed of ['01-01', '12-25', '12-26']) {
    let day = `${year}-${fixed}`;
    while (isWeekend(day) || days.includes(day)) day = daysAfter(day, 1);
    days.push(day);
  }
  return days;
}

export const isWorkingDay = (date: IsoDate): boolean =>
  !isWeekend(date) && !bankHolidaysOf(Number(date.slice(0, 4))).includes(date);
