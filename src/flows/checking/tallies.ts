import { entryOf } from '../../domain/collections.js';
import { abs, add, formatScaled, VOLUME_PLACES, type Whole } from '../../domain/whole.js';

/** Printed values added up by period and column. */
export class Tally {
  /** In millionths. */
  readonly sums: Whole[] = [];
  /** A whole unit in the last place of each value that went in, in millionths. Half of it is the tolerance. */
  readonly slack: number[] = [];
  /** For each period, the first line that gave it. */
  readonly lines: number[] = [];

  constructor(
    readonly columns: readonly string[],
    readonly recordId: string,
  ) {}

  add(period: number, column: number, value: Whole, slack: number): void {
    const at = (period - 1) * this.columns.length + column;
    this.sums[at] = add(this.sums[at] ?? 0, value);
    this.slack[at] = (this.slack[at] ?? 0) + slack;
  }

  addAll(other: Tally): void {
    const width = this.columns.length;
    for (const [at, sum] of other.sums.entries())
      this.add(Math.floor(at / width) + 1, at % width, sum ?? 0, other.slack[at] ?? 0);
  }
}

/** By what each is of, in words: `GSP Group _A, class 108`. */
export type Tallies = Map<string, Tally>;

export function addTallies(into: Tallies, more: Tallies): void {
  for (const [subject, tally] of more)
    entryOf(into, subject, () => new Tally(tally.columns, tally.recordId)).addAll(tally);
}

export interface Disagreement {
  readonly subject: string;
  readonly period: number;
  readonly column: string;
  /** Null where that side has no figure. */
  readonly value: string | null;
  readonly other: string | null;
  readonly tolerance: string;
  /** Where the first side has it. */
  readonly at: { readonly line: number; readonly id: string } | null;
}

const shown = (millionths: Whole | undefined): string | null =>
  millionths === undefined ? null : formatScaled(millionths, VOLUME_PLACES);

/** Two figures agree within half a unit in the last place for each printed value that went into them. */
export function* disagreements(ours: Tallies, theirs: Tallies): Generator<Disagreement> {
  for (const [subject, { columns }] of new Map([...theirs, ...ours])) {
    const [one, other] = [ours.get(subject), theirs.get(subject)];
    for (let at = 0; at < Math.max(one?.sums.length ?? 0, other?.sums.length ?? 0); at++) {
      const [a, b] = [one?.sums[at], other?.sums[at]];
      const slack = (one?.slack[at] ?? 0) + (other?.slack[at] ?? 0);
      if (a === b || (a !== undefined && b !== undefined && 2n * abs(BigInt(a) - BigInt(b)) <= slack)) continue;
      const period = Math.floor(at / columns.length) + 1;
      const line = one?.lines[period];
      yield {
        subject,
        period,
        column: columns[at % columns.length] ?? '',
        value: shown(a),
        other: shown(b),
        tolerance: formatScaled(5n * BigInt(slack), VOLUME_PLACES + 1),
        at: one && line ? { line, id: one.recordId } : null,
      };
      // A series that one side lacks altogether is one disagreement, not one for each period.
      if (!one || !other) break;
    }
  }
}

export function describeDisagreement(
  { subject, period, column, value, other, tolerance }: Disagreement,
  ours: string,
  theirs: string,
): string {
  const figures = `${ours} gives ${value ?? 'nothing'} and ${theirs} gives ${other ?? 'nothing'}`;
  return `${subject}, period ${period}, ${column}: ${figures}; the tolerance is ${tolerance}`;
}
