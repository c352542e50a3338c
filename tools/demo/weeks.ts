import pLimit from 'p-limit';
import { datesFrom, daysAfter, type IsoDate } from '../../src/domain/calendar.js';
import type { Run } from '../../src/resources/runs.js';
import type { ApiClient } from '../harness/api-client.js';
import { inventedRun, type RunRequest } from '../invented/market.js';
import { type MarketSize, SMALL_MARKET } from '../invented/standing.js';

const FIRST = '2025-01-06';
const DAYS = 21;
const GAP = '2025-01-17';
const DEMO_MARKET: MarketSize = { ...SMALL_MARKET, suppliers: 6, activeSuppliers: 6, gspGroups: 6 };

/** Three weeks at SF but for one day, with the first week at R1 too. Last comes a run in which BRVO sent kWh, which is held. */
export async function loadWeeks(api: ApiClient): Promise<Run> {
  const dates = datesFrom(FIRST, daysAfter(FIRST, DAYS - 1));
  let runNumber = 0;
  const load = (settlementDate: IsoDate, settlementCode: string, more?: Partial<RunRequest>): Promise<Run> =>
    api.submit(
      inventedRun({ settlementDate, settlementCode, runNumber: ++runNumber, size: DEMO_MARKET, ...more }),
      '?hold=suspect',
    );
  // The first of each code goes alone, so that the manual's examples can name it.
  for (const [code, [first = '', ...others]] of [
    ['SF', dates.filter((date) => date !== GAP)],
    ['R1', dates.slice(0, 7)],
  ] as const) {
    await load(first, code, { size: { ...DEMO_MARKET, tariffs: 1 } });
    await pLimit(3).map(others, (date) => load(date, code));
  }
  return load(daysAfter(FIRST, 7), 'R1', {
    alter: ({ unit, wattHours }) => ({
      wattHours: unit.supplier === 'BRVO' && unit.gspGroup === '_C' ? wattHours * 1000 : wattHours,
    }),
  });
}
