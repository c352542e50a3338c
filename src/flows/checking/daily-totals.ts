import { sumOf } from '../../domain/numbers/period-values.js';
import { formatScaled, parseScaled } from '../../domain/numbers/whole.js';
import { getOrAdd } from '../../support/collections.js';
import type { Group } from '../layout.js';
import { isLeftOut, type PeriodSeries } from '../reading/period-series.js';
import type { Report } from '../reading/record.js';
import type { FileChecks } from './checks.js';

const knownIndexes = new Map<Group, number[]>();
const volumeIndexes = (group: Group): number[] =>
  getOrAdd(knownIndexes, group, () => group.fields.flatMap((field, index) => (field.kind === 'volume' ? [index] : [])));

/** A daily total is the sum of the period values as printed. */
export function dailyTotalChecks(report: Report): FileChecks {
  let latest: PeriodSeries | undefined;
  return {
    series(series) {
      latest = series;
    },
    record(record) {
      const { group, parent, line, values, volumePlaces } = record;
      if (!latest || latest.group !== group.dailyTotalOf || !parent || latest.parent !== parent) return;
      // A period record that was malformed is not in the series, and has been reported already.
      if (parent.line + latest.lines.length + 1 !== line) return;
      const summed = volumeIndexes(latest.group);
      for (const [column, index] of volumeIndexes(group).entries()) {
        const text = values[index];
        if (isLeftOut(latest, summed[column] ?? 0)) continue;
        const sum = sumOf(latest.columns[summed[column] ?? 0] ?? []);
        if (text && parseScaled(text, volumePlaces) !== sum)
          report(record, `the periods add up to ${formatScaled(sum, volumePlaces)}`, group.fields[index]?.name, text);
      }
    },
  };
}
