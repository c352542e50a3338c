import { addInto, zeros } from '../../domain/numbers/period-values.js';
import { add, formatScaled, multiply, subtract, VOLUME_PLACES, type Whole } from '../../domain/numbers/whole.js';
import { MOST_PERIODS } from '../../domain/settlement-day.js';
import { isLeftOut, type PeriodSeries } from '../reading/period-series.js';
import type { At, Report } from '../reading/record.js';

export const BEFORE_AND_AFTER = ['uncorrected', 'corrected'];

/** A unit in the last place of a volume, in millionths. */
const lastPlace = (places: number): number => 10 ** (VOLUME_PLACES - places);

const NO_LINES: readonly number[] = Array.from({ length: MOST_PERIODS }, () => 0);

/** Printed values added up by column and period. Period 1 comes first. */
export class Tally {
  /** The sums are in millionths. */
  readonly sums: Whole[][];
  /** A whole unit in the last place of each volume that went in, in millionths. Half of it is the tolerance. */
  readonly slack = zeros(MOST_PERIODS);
  /** The first line that gave each period; 0 for a period that has no figure. */
  readonly lines = NO_LINES.slice();
  /** The columns into which a field went that its edition leaves out. Their sums say nothing. */
  unknownColumns: readonly number[] = [];

  /** The first `countColumns` hold counts, which have no tolerance. */
  constructor(
    readonly columns: readonly string[],
    readonly recordId: string,
    readonly countColumns = 0,
  ) {
    this.sums = columns.map(() => zeros(MOST_PERIODS));
  }

  /** `fields` are the indexes of the series' fields that go into the columns. */
  addSeries(series: PeriodSeries, fields: readonly number[], sign: 1 | -1 = 1): void {
    const { periods, lines, columns, volumePlaces } = series;
    const unit = lastPlace(volumePlaces);
    for (const [column, sums] of this.sums.entries()) {
      if (isLeftOut(series, fields[column] ?? 0)) this.#markUnknown(column);
      const values = columns[fields[column] ?? 0] ?? [];
      const scale = sign * (column < this.countColumns ? lastPlace(0) : unit);
      for (let i = 0; i < periods.length; i++) {
        const at = (periods[i] ?? 0) - 1;
        if (at >= 0 && at < MOST_PERIODS) sums[at] = add(sums[at] ?? 0, multiply(values[i] ?? 0, scale));
      }
    }
    for (let i = 0; i < periods.length; i++) {
      const at = (periods[i] ?? 0) - 1;
      if (at < 0 || at >= MOST_PERIODS) continue;
      this.slack[at] = add(this.slack[at] ?? 0, unit);
      this.lines[at] ||= lines[i] ?? 0;
    }
  }

  addTally(other: Tally, sign: 1 | -1 = 1): void {
    for (const [column, sums] of this.sums.entries()) addInto(sums, other.sums[column] ?? [], sign);
    addInto(this.slack, other.slack);
    for (const column of other.unknownColumns) this.#markUnknown(column);
    for (let at = 0; at < MOST_PERIODS; at++) this.lines[at] ||= other.lines[at] ?? 0;
  }

  set(at: number, sums: readonly Whole[], slack: Whole, line: number): void {
    for (const [column, own] of this.sums.entries()) own[at] = sums[column] ?? 0;
    this.slack[at] = slack;
    this.lines[at] = line;
  }

  #markUnknown(column: number): void {
    if (this.knows(column)) this.unknownColumns = [...this.unknownColumns, column];
  }

  knows(column: number): boolean {
    return !this.unknownColumns.includes(column);
  }

  placeOf(at: number): At {
    return { line: this.lines[at] ?? 0, id: this.recordId };
  }
}

/** The key says in words what each tally is of: `GSP Group _A, class 108`. */
export type Tallies = Map<string, Tally>;

/** A tally goes to another thread in this form. A whole day's arrays, most of them empty, take several times as long to send. */
export interface PackedTally extends Pick<Tally, 'columns' | 'recordId' | 'countColumns' | 'unknownColumns'> {
  readonly subject: string;
  /** For each period that has figures: its index, its line, its slack, and each column's sum. */
  readonly figures: readonly Whole[];
}

export function packTallies(tallies: Tallies): PackedTally[] {
  return [...tallies].map(([subject, { columns, recordId, countColumns, unknownColumns, lines, slack, sums }]) => {
    const figures: Whole[] = [];
    for (const [at, line] of lines.entries())
      if (line) figures.push(at, line, slack[at] ?? 0, ...sums.map((column) => column[at] ?? 0));
    return { subject, columns, recordId, countColumns, unknownColumns, figures };
  });
}

export function unpackTallies(packed: readonly PackedTally[]): Tallies {
  const tallies: Tallies = new Map();
  for (const { subject, columns, recordId, countColumns, unknownColumns, figures } of packed) {
    const tally = new Tally(columns, recordId, countColumns);
    tally.unknownColumns = unknownColumns;
    for (let start = 0, width = 3 + columns.length; start < figures.length; start += width) {
      const [at, line, slack = 0, ...sums] = figures.slice(start, start + width);
      tally.set(Number(at), sums, slack, Number(line));
    }
    tallies.set(subject, tally);
  }
  return tallies;
}

export const inMwh = (millionths: Whole): string => formatScaled(millionths, VOLUME_PLACES);

/** This is positive if `a` exceeds `b` by more than half the slack. It is doubled, so that it stays whole. */
export const excess = (a: Whole, b: Whole, slack: Whole): Whole => subtract(multiply(subtract(a, b), 2), slack);

export interface Side {
  readonly name: string;
  readonly tallies: Tallies;
}

const slackOf = (one: Tally, other: Tally, column: number, at: number): Whole =>
  column < one.countColumns ? 0 : add(one.slack[at] ?? 0, other.slack[at] ?? 0);

function agree(one: Tally, other: Tally, column: number, at: number): boolean {
  const a = one.sums[column]?.[at] ?? 0;
  const b = other.sums[column]?.[at] ?? 0;
  return (a > b ? excess(a, b, slackOf(one, other, column, at)) : excess(b, a, slackOf(one, other, column, at))) <= 0;
}

const figureOf = (tally: Tally, column: number, at: number): string | undefined =>
  tally.lines[at] ? inMwh(tally.sums[column]?.[at] ?? 0) : undefined;

/**
 * Reports where two sides differ by more than half a unit in the last place for each printed value that went into them.
 * It gives the number of figures that it compared.
 */
export function compareTallies(ours: Side, theirs: Side, report: Report): number {
  let compared = 0;
  const all = new Map(theirs.tallies);
  for (const [subject, tally] of ours.tallies) all.set(subject, tally);
  for (const [subject, { columns, recordId, countColumns }] of all) {
    const ourTally = ours.tallies.get(subject);
    const theirTally = theirs.tallies.get(subject);
    const one = ourTally ?? new Tally(columns, recordId, countColumns);
    const other = theirTally ?? new Tally(columns, recordId, countColumns);
    series: for (let at = 0; at < MOST_PERIODS; at++) {
      if (!one.lines[at] && !other.lines[at]) continue;
      for (let column = 0; column < columns.length; column++) {
        if (!one.knows(column) || !other.knows(column)) continue;
        if (one.lines[at]) compared++;
        if (one.lines[at] && other.lines[at] && agree(one, other, column, at)) continue;

        const [a, b] = [figureOf(one, column, at), figureOf(other, column, at)];
        const tolerance = formatScaled(multiply(slackOf(one, other, column, at), 5), VOLUME_PLACES + 1);
        report(
          one.lines[at] ? one.placeOf(at) : null,
          `${subject}, period ${at + 1}, ${columns[column]}: ${ours.name} gives ${a ?? 'nothing'} and ${theirs.name} gives ${b ?? 'nothing'}; the tolerance is ${tolerance}`,
          columns[column],
          a,
        );
        // A series that one side lacks altogether is one disagreement, not one for each period.
        if (!ourTally || !theirTally) break series;
      }
    }
  }
  return compared;
}
