import { sumOf } from '../../domain/numbers/period-values.js';
import { formatScaled, VOLUME_PLACES } from '../../domain/numbers/whole.js';
import { namePeriods, settlementDay } from '../../domain/settlement-day.js';
import { numbersOf } from '../../flows/keyed/keyed-record.js';
import type { DipReport, ReportRecord } from '../report.js';
import { type ReportFault, valueAt } from './figures.js';

/** Each list of periods covers the day, and each daily total is the sum of its periods. */
export function checkDays(report: DipReport, fault: ReportFault): void {
  const day = settlementDay(report.subject.settlementDate);
  let periods: ReportRecord | undefined;
  for (const record of report.records) {
    if (record.periods) periods = record;
    if (record.periods && record.periods.length < day.periods.length && !record.part?.isPartOfDay) {
      const missing = day.periods.map(({ id }) => id).filter((id) => !record.periods?.includes(id));
      fault(report, record, `it lacks ${namePeriods(missing)}; ${day.date} has ${day.periods.length}`);
    }
    if (!record.part?.dailyTotalOf) continue;
    for (const name of Object.keys(record.columns)) {
      const sum = sumOf(numbersOf(periods, name)?.values.map((value) => value ?? 0) ?? []);
      if (sum !== valueAt(record, name))
        fault(report, record, `its periods add up to ${formatScaled(sum, VOLUME_PLACES)}`, name);
    }
  }
}
