import fc from 'fast-check';
import { expect, test } from 'vitest';
import { settlementDay } from '../../src/domain/settlement-day.js';

const DAY_MS = 86_400_000;
const ordinary = Array.from(
  { length: 48 },
  (_, i) => `${String((i + 1) >> 1).padStart(2, '0')}:${i % 2 ? '00' : '30'}`,
);

/** Since 1996 the clocks have changed on the last Sundays of March and October. */
function lastSunday(year, month) {
  const last = new Date(Date.UTC(year, month, 0));
  return last.getTime() - last.getUTCDay() * DAY_MS;
}

function expectCalendar(midnight) {
  const year = new Date(midnight).getUTCFullYear();
  const [forward, back] = [lastSunday(year, 3), lastSunday(year, 10)];
  const labels =
    midnight === forward
      ? ordinary.toSpliced(2, 2)
      : midnight === back
        ? ordinary.toSpliced(4, 0, '01:30a', '02:00a')
        : ordinary;
  const start = midnight > forward && midnight <= back ? midnight - 3_600_000 : midnight;
  expect(settlementDay(new Date(midnight).toISOString().slice(0, 10)).periods).toEqual(
    labels.map((label, i) => ({
      id: i + 1,
      label,
      start: new Date(start + i * 1_800_000).toISOString().replace('.000', ''),
    })),
  );
}

test('cuts every clock change from 1996 to 2040, and the days beside it, as the calendar does', () => {
  for (let year = 1996; year <= 2040; year++) {
    for (const month of [3, 10]) for (const days of [-1, 0, 1]) expectCalendar(lastSunday(year, month) + days * DAY_MS);
  }
});

test('cuts any day from 1996 to 2040 as the calendar does', () => {
  fc.assert(
    fc.property(fc.integer({ min: Date.UTC(1996, 0, 1) / DAY_MS, max: Date.UTC(2040, 11, 31) / DAY_MS }), (day) =>
      expectCalendar(day * DAY_MS),
    ),
  );
});
