import { ascendingGroups } from '../support/collections.js';
import { roundVolumes } from './numbers/fast-rounding.js';
import { sumOf } from './numbers/period-values.js';
import type { Whole } from './numbers/whole.js';
import type { Printed } from './printed-volumes.js';
import type { Disconnection } from './run.js';

/** Advanced volume and losses, then smart and unmetered volume and losses. */
type DisconnectionFields = readonly [Whole, Whole, Whole, Whole];

interface PeriodDisconnection {
  readonly period: number;
  /** Actuals, estimates and defaults. */
  readonly msidCounts: readonly [Whole, Whole, Whole];
  readonly volumes: DisconnectionFields;
}

function printedPeriod(period: number, rows: readonly Disconnection[], places: number): PeriodDisconnection {
  const advanced = rows.filter((row) => row.marketSegment === 'A');
  const others = rows.filter((row) => row.marketSegment !== 'A');
  const total = (
    part: readonly Disconnection[],
    field: 'volumeWh' | 'lossesWh' | `msid${'Actuals' | 'Estimates' | 'Defaults'}`,
  ): Whole => sumOf(part.map((row) => row[field]));
  const [a = 0, b = 0, c = 0, d = 0] = roundVolumes(
    [total(advanced, 'volumeWh'), total(advanced, 'lossesWh'), total(others, 'volumeWh'), total(others, 'lossesWh')],
    places,
  );
  return {
    period,
    msidCounts: [total(rows, 'msidActuals'), total(rows, 'msidEstimates'), total(rows, 'msidDefaults')],
    volumes: [a, b, c, d],
  };
}

/** One DUoS tariff's rows, summed over the market segments. */
export function printedTariff(
  rows: readonly Disconnection[],
  places: number,
): Printed<readonly PeriodDisconnection[], DisconnectionFields> {
  const periods = ascendingGroups(rows, (row) => row.period).map(([period, part]) =>
    printedPeriod(period, part, places),
  );
  const daily = (field: 0 | 1 | 2 | 3): Whole => sumOf(periods.map(({ volumes }) => volumes[field]));
  return { periods, daily: [daily(0), daily(1), daily(2), daily(3)] };
}
