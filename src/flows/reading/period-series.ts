import { parseScaled, type Whole } from '../../domain/numbers/whole.js';
import { PERIOD } from '../fields.js';
import type { Field, Group } from '../layout.js';
import type { At, PlacedRecord } from './record.js';

/** The period records that follow one another under one parent, by column. */
export interface PeriodSeries {
  readonly group: Group;
  readonly id: string;
  readonly parent: PlacedRecord | undefined;
  readonly volumePlaces: number;
  /** These three, and each column, have an item for each record. */
  readonly periods: number[];
  readonly lines: number[];
  /** For each record, a bit for each field that has a value. */
  readonly filled: number[];
  /**
   * The columns go by the field's built-in index, and each number is counted in its last place. An empty field is 0.
   * The column is empty for a field of text, and for one that the edition leaves out.
   */
  readonly columns: Whole[][];
}

export const isPeriodGroup = (group: Group): boolean => group.fields[0] === PERIOD;

export const isNumber = ({ kind }: Field): boolean => kind === 'volume' || kind === 'integer' || kind === 'decimal';

export function emptySeries({ group, id, parent, volumePlaces }: PlacedRecord): PeriodSeries {
  return { group, id, parent, volumePlaces, periods: [], lines: [], filled: [], columns: group.fields.map(() => []) };
}

export function addToSeries(series: PeriodSeries, { line, values, group, volumePlaces }: PlacedRecord): void {
  let filled = 0;
  for (const [index, field] of group.fields.entries()) {
    const text = values[index];
    if (text === undefined) continue;
    if (text !== '') filled |= 1 << index;
    if (index > 0 && isNumber(field))
      series.columns[index]?.push(
        text === '' ? 0 : parseScaled(text, field.kind === 'volume' ? volumePlaces : field.places),
      );
  }
  series.periods.push(Number(values[0]));
  series.lines.push(line);
  series.filled.push(filled);
}

export const isLeftOut = ({ columns }: PeriodSeries, index: number): boolean => !columns[index]?.length;

export const recordAt = ({ id, lines }: PeriodSeries, index: number): At => ({ id, line: lines[index] ?? 0 });
