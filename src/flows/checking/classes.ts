// These checks are for the flows that give a class's day in the four volume fields.

import { formatScaled, parseScaled, WEIGHT_PLACES } from '../../domain/numbers/whole.js';
import { getOrAdd } from '../../support/collections.js';
import { FOUR_VOLUMES } from '../fields.js';
import type { Group } from '../layout.js';
import { type PeriodSeries, recordAt } from '../reading/period-series.js';
import { type At, fieldText, type PlacedRecord, type Report } from '../reading/record.js';
import type { FileChecks } from './checks.js';
import { describeAllowed, explaining } from './factor-ranges.js';
import type { Figures } from './figures.js';
import { BEFORE_AND_AFTER, Tally } from './tallies.js';

/** The topic of each class's volumes, summed over its GSP Group. */
export const CLASSES = 'classes';

export interface ClassDay {
  /** The class in words, as `GSP Group _A, class 108`. */
  readonly subject: string;
  readonly gspGroupId: string;
  readonly isLosses: boolean;
  readonly isExport: boolean;
  /** The indexes of its two fields: before correction, and after. */
  readonly fields: readonly [number, number];
}

/** Gives undefined for records that are not under a class, or whose class's own record is malformed. */
export function classOf({ parent, group }: Pick<PlacedRecord, 'parent' | 'group'>): ClassDay | undefined {
  const first = group.fields.indexOf(FOUR_VOLUMES[0]);
  if (first < 0 || !parent?.values.length) return undefined;
  // Several checks ask in turn, for the periods and for their total.
  if (latest?.parent !== parent || latest.first !== first) latest = { parent, first, day: classDay(parent, first) };
  return latest.day;
}

let latest: { parent: PlacedRecord; first: number; day: ClassDay } | undefined;

function classDay(parent: PlacedRecord, first: number): ClassDay {
  const gspGroupId = fieldText(parent, 'gspGroupId');
  const isLosses = fieldText(parent, 'componentIndicator') === 'L';
  const before = first + Number(isLosses);
  return {
    subject: `GSP Group ${gspGroupId}, class ${parent.values[0]}`,
    gspGroupId,
    isLosses,
    isExport: fieldText(parent, 'measurementQuantity') === 'AE',
    fields: [before, before + 2],
  };
}

/** `filled` and `printed` have a bit for each field of the record that has a value, and that the edition has at all. */
function checkFilled(group: Group, filled: number, printed: number, at: At, day: ClassDay, report: Report): boolean {
  const { isLosses, fields } = day;
  const first = fields[0] - Number(isLosses);
  const wrong = ((filled >> first) ^ (isLosses ? 0b1010 : 0b0101)) & (printed >> first) & 0b1111;
  for (let i = 0; wrong !== 0 && i < 4; i++) {
    if (!(wrong & (1 << i))) continue;
    const should = filled & (1 << (first + i)) ? 'empty' : 'filled';
    report(
      at,
      `in a class of ${isLosses ? 'losses' : 'consumption'} it should be ${should}`,
      group.fields[first + i]?.name,
    );
  }
  return wrong === 0;
}

const bitsOf = <Item>(items: readonly Item[], isSet: (item: Item) => boolean): number =>
  items.reduce((bits, item, index) => (isSet(item) ? bits | (1 << index) : bits), 0);

function checkDay(series: PeriodSeries, day: ClassDay, figures: Figures, report: Report): void {
  const { group, periods, lines, filled, columns, id, volumePlaces } = series;
  const [before = [], after = []] = day.fields.map((index) => columns[index]);
  const printed = bitsOf(columns, (column) => column.length > 0);
  const weightText = fieldText(series.parent, 'scalingWeight');
  // An edition may leave out the weight or either volume, and then the correction cannot be checked.
  const isCheckable = weightText !== '' && before.length > 0 && after.length > 0;
  const weight = isCheckable ? Number(parseScaled(weightText, WEIGHT_PLACES)) : undefined;
  const ranges = figures.factors.of(day.gspGroupId, day.isExport ? 'export' : 'import');
  const fault = (i: number, side: 0 | 1, message: string): void =>
    report(
      recordAt(series, i),
      message,
      group.fields[day.fields[side]]?.name,
      formatScaled([before, after][side]?.[i] ?? 0, volumePlaces),
    );
  for (let i = 0, soundFilled = -1; i < periods.length; i++) {
    if (filled[i] !== soundFilled && !checkFilled(group, filled[i] ?? 0, printed, recordAt(series, i), day, report))
      continue;
    soundFilled = filled[i] ?? 0;
    const volume = before[i] ?? 0;
    const corrected = after[i] ?? 0;
    if (volume < 0 && !day.isLosses) fault(i, 0, 'only losses may be negative');
    if (weight === undefined) continue;
    if (weight === 0) {
      if (volume !== corrected)
        fault(i, 1, 'a class of weight 0 is not corrected, so it should equal the uncorrected volume');
      continue;
    }
    const range = ranges[(periods[i] ?? 0) - 1];
    if (!range || range.isWithinThatOf(volume, corrected, weight)) continue;
    const allowed = explaining(volume, corrected, weight);
    if (!range.narrow(allowed, lines[i] ?? 0, id))
      fault(
        i,
        1,
        `no factor explains it: it needs one ${describeAllowed(allowed)}, but line ${range.line} and the figures before it need one ${describeAllowed(range)}`,
      );
  }
}

/** A class fills only its own two fields, consumption is not negative, and one factor explains each group's corrections. */
export function classChecks(figures: Figures, report: Report): FileChecks {
  return {
    record(record) {
      const day = classOf(record);
      if (!day) return;
      const [filled, printed] = [bitsOf(record.values, Boolean), bitsOf(record.values, (text) => text !== undefined)];
      checkFilled(record.group, filled, printed, record, day, report);
    },
    series(series) {
      const day = classOf(series);
      if (!day) return;
      checkDay(series, day, figures, report);
      getOrAdd(figures.tallies(CLASSES), day.subject, () => new Tally(BEFORE_AND_AFTER, series.id)).addSeries(
        series,
        day.fields,
      );
    },
  };
}

/** What a file says of a class, from the subject of its tally. */
export function factOfClass({ facts }: Pick<Figures, 'facts'>, subject: string, field: string): string | undefined {
  return facts.get(`cccId ${subject.slice(subject.lastIndexOf(' ') + 1)}: ${field}`)?.value;
}
