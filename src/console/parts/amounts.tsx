import { Decimal } from 'decimal.js';
import type { JSX } from 'preact';
import { figure } from '../format.js';

const LARGE_PERCENT = 5;

/** Sums of a month's exact figures have more digits than decimal.js keeps by default. */
export const Exact = Decimal.clone({ precision: 60 });

interface AmountProps {
  readonly exact: Decimal.Value;
  readonly places?: number;
}

export const Amount = ({ exact, places = 3 }: AmountProps): JSX.Element => (
  <span title={String(exact)}>{figure(exact, places)}</span>
);

const signed = (value: Decimal, places: number): string =>
  `${value.toDecimalPlaces(places).gt(0) ? '+' : ''}${figure(value, places)}`;

/** A part of a change, beside the whole. */
export const Signed = ({ exact, places = 3 }: AmountProps): JSX.Element => (
  <span title={String(exact)}>{signed(new Exact(exact), places)}</span>
);

/** A change with its sign, and as a percentage of what it changed `from`. */
export function Delta({ exact, from, places = 3 }: AmountProps & { from: Decimal.Value }): JSX.Element {
  const [change, base] = [new Exact(exact), new Exact(from).abs()];
  const percent = base.isZero() ? undefined : change.div(base).times(100);
  const isLarge = percent ? percent.abs().gte(LARGE_PERCENT) : !change.isZero();
  const text = `${signed(change, places)}${percent ? ` (${signed(percent, 1)}%)` : ''}`;
  return isLarge ? (
    <mark class="delta" title={`${LARGE_PERCENT}% or more`}>
      {text}
    </mark>
  ) : (
    <span class="delta" title={String(exact)}>
      {text}
    </span>
  );
}

export const Difference = ({ found, expected }: { found: string; expected: string }): JSX.Element => (
  <Delta exact={new Exact(found).minus(expected)} from={expected} />
);
