// Days of any length, brought to the 48 half hours of the clock so that their shapes can be compared.

import type { RunName } from '../domain/current-run.js';
import { settlementDay } from '../domain/settlement-day.js';
import type { RunSummary, UnitSummary } from '../domain/summary.js';
import { byId, getOrAdd } from '../support/collections.js';
import { daySum } from './rule.js';

export const SLOTS = 48;
export const AN_HOUR = 2;
/** The first half hour that the clocks skip or repeat. */
const CLOCK_CHANGE = 2;

/** Leaves out a repeated hour, and takes a skipped hour to be like the half hour before it. */
export function onTheClock(day: readonly number[]): number[] {
  if (day.length > SLOTS) return day.toSpliced(CLOCK_CHANGE, AN_HOUR);
  const skipped = Array.from({ length: SLOTS - day.length }, () => day[CLOCK_CHANGE - 1] ?? 0);
  return day.toSpliced(CLOCK_CHANGE, 0, ...skipped);
}

/** Some units' import in each half hour of the clock. */
export const clockDay = (run: RunName, units: readonly UnitSummary[]): number[] =>
  onTheClock(daySum(run, units, 'import'));

/** The half hours by which the evening's clocks are ahead of UTC. */
export const clocksAhead = ({ settlementDate }: RunName): number =>
  settlementDay(settlementDate).periods.at(-1)?.start.includes('T22:30') ? AN_HOUR : 0;

const periodOfSlot = (slot: number, periodCount: number): number =>
  slot < CLOCK_CHANGE ? slot + 1 : Math.max(CLOCK_CHANGE, slot + 1 + periodCount - SLOTS);

export const periodsOfSlots = (slots: readonly number[], periodCount: number): number[] => [
  ...new Set(slots.map((slot) => periodOfSlot(slot, periodCount))),
];

const unitsById = new WeakMap<RunSummary, Map<string, UnitSummary>>();

/** The same units' import in another run. */
export function clockDayIn(other: RunSummary, units: readonly UnitSummary[]): number[] {
  const theirs = getOrAdd(unitsById, other, () => byId(other.units));
  return clockDay(
    other,
    units.flatMap(({ id }) => theirs.get(id) ?? []),
  );
}
