import { expect, test } from 'vitest';
import { datesFrom } from '../../src/domain/calendar.js';
import { isWorkingDay } from '../../src/domain/working-days.js';

test("the bank holidays of 2026 are England and Wales's", () => {
  const weekdaysOff = datesFrom('2026-01-01', '2026-12-31').filter(
    (date) => new Date(date).getUTCDay() % 6 !== 0 && !isWorkingDay(date),
  );
  expect(weekdaysOff.map((date) => date.slice(5))).toEqual([
    '01-01',
    '04-03',
    '04-06',
    '05-04',
    '05-25',
    '08-31',
    '12-25',
    '12-28',
  ]);
});
