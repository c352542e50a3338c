import { EXACT_PLACES } from '../../domain/correction.js';
import { formatExact } from '../../domain/numbers/whole.js';
import type { Dimension } from '../../resources/analysis.js';
import { DIMENSIONS } from '../../resources/analysis.js';
import { guarded } from '../../support/csv-text.js';

export type VolumeFormat = 'json' | 'csv';

type Kind = 'text' | 'integer' | 'decimal';

const KEY_COLUMNS: Record<Exclude<Dimension, 'period'>, readonly [string, Kind]> = {
  supplier: ['supplierId', 'text'],
  gspGroup: ['gspGroupId', 'text'],
  bmUnit: ['bmUnitId', 'text'],
  ccc: ['cccId', 'integer'],
};

export const keyDimensions = (by: readonly Dimension[]) =>
  DIMENSIONS.filter((each) => each !== 'period').filter((each) => by.includes(each));

export function volumeColumns(by: readonly Dimension[], hasAgainst: boolean): (readonly [string, Kind])[] {
  const columns: (readonly [string, Kind])[] = [
    ['settlementDate', 'text'],
    ['settlementCode', 'text'],
    ['runNumber', 'integer'],
  ];
  columns.push(...keyDimensions(by).map((each) => KEY_COLUMNS[each]));
  if (by.includes('period')) columns.push(['period', 'integer'], ['periodStartUtc', 'text']);
  columns.push(['uncorrectedMwh', 'decimal'], ['correctedMwh', 'decimal']);
  if (hasAgainst)
    columns.push(
      ['againstRunNumber', 'integer'],
      ['changeMwh', 'decimal'],
      ['dueToVolumeMwh', 'decimal'],
      ['dueToCorrectionMwh', 'decimal'],
    );
  return columns;
}

/** For each column, what writes its value with all that stands before it. In JSON, each row starts with a comma. */
export function cellWriters(
  columns: readonly (readonly [string, Kind])[],
  format: VolumeFormat,
): ((value: string | number | undefined) => string)[] {
  return columns.map(([name, kind], index) => {
    const isLast = index === columns.length - 1;
    if (format === 'csv') {
      const end = isLast ? '\r\n' : ',';
      return (value = '') => (kind === 'text' ? guarded(String(value)) : value) + end;
    }
    // Ids, dates and decimals hold nothing that JSON would escape.
    const [start, quote, end] = [
      `${index === 0 ? ',\n{' : ','}"${name}":`,
      kind === 'integer' ? '' : '"',
      isLast ? '}' : '',
    ];
    return (value) => (value === undefined ? `${start}null${end}` : start + quote + value + quote + end);
  });
}

/** Always with a point, or a loader that sees only zeros at first takes the column for integers. */
export const formatChange = (exact: bigint): string => formatExact(exact, EXACT_PLACES).replace(/^-?\d+$/, '$&.0');
