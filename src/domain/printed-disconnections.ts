import { ascendingGroups } from '../support/collections.js';
import { roundVolumes } from './numbers/fast-rounding.js';
import { zeros } from './numbers/period-values.js';
import { add, type Whole } from './numbers/whole.js';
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

const asFields = (sums: readonly Whole[]): DisconnectionFields => [
  sums[0] ?? 0,
  sums[1] ?? 0,
  sums[2] ?? 0,
  sums[3] ?? 0,
];

function printedPeriod(period: number, rows: readonly Disconnection[], places: number): PeriodDisconnection {
  const sums = zeros(4);
  let [actuals, estimates, defaults]: [Whole, Whole, Whole] = [0, 0, 0];
  for (const row of rows) {
    const at = row.marketSegment === 'A' ? 0 : 2;
    sums[at] = add(sums[at] ?? 0, row.volumeWh);
    sums[at + 1] = add(sums[at + 1] ?? 0, row.lossesWh);
    actuals = add(actuals, row.msidActuals);
    estimates = add(estimates, row.msidEstimates);
    defaults = add(defaults, row.msidDefaults);
  }
  return { period, msidCounts: [actuals, estimates, defaults], volumes: asFields(roundVolumes(sums, places)) };
}

/** One DUoS tariff's rows, summed over the market segments. */
export function printedTariff(
  rows: readonly Disconnection[],
  places: number,
): Printed<readonly PeriodDisconnection[], DisconnectionFields> {
  const periods = Array.from(
    ascendingGroups(rows, (row) => row.period),
    ([period, part]) => printedPeriod(period, part, places),
  );
  const daily = zeros(4);
  for (const { volumes } of periods) for (let i = 0; i < 4; i++) daily[i] = add(daily[i] ?? 0, volumes[i] ?? 0);
  return { periods, daily: asFields(daily) };
}
