// What the rules share. Volumes are whole watt-hours; only a ratio or a share between two of them is a fraction.

import type { Direction } from '../domain/correction.js';
import type { RunName } from '../domain/current-run.js';
import { addInto, type PeriodValues, sumOf, zeros } from '../domain/numbers/period-values.js';
import type { ScreenedRun } from '../domain/screened-run.js';
import { settlementDay } from '../domain/settlement-day.js';
import type { MarketSegment } from '../domain/standing-data.js';
import type { UnitSummary } from '../domain/summary.js';
import type { FINDING_CODES, ScreeningFinding } from '../resources/screening.js';
import { groupBy } from '../support/collections.js';
import type { History } from './history.js';
import type { Thresholds } from './thresholds.js';

/** A part of the market. What is left out is not narrowed. */
export interface Scope {
  readonly supplier?: string;
  readonly gspGroup?: string;
  readonly bmUnit?: string;
  readonly segment?: MarketSegment;
}

export interface SizedFinding extends ScreeningFinding {
  readonly code: keyof typeof FINDING_CODES;
  /** These are the watt-hours in doubt, by which the largest finding is put first. */
  readonly size: number;
}

/** What each rule is given. */
export interface RuleContext {
  readonly run: ScreenedRun;
  readonly history: History;
  readonly thresholds: Thresholds;
  /** The BM Units whose volumes an earlier finding explains. One cause gives one finding, so later rules leave them out. */
  readonly explained: Set<string>;
}

export type ScreeningRule = (context: RuleContext) => SizedFinding[];

export const isAgainstItsOwnDate = ({ run, history }: RuleContext): boolean =>
  history.comparators[0]?.settlementDate === run.settlementDate;

/** Of two parts of the market, the narrower is named if it has nearly all of the difference. */
export const favouringNarrower = (size: number, { bmUnit, supplier, gspGroup }: Scope): number =>
  size * 1.1 ** (bmUnit ? 3 : supplier ? 2 : gspGroup ? 1 : 0);

/** Marks the units as explained. It gives false, and marks none, if an earlier finding explains any of them. */
export function claim({ explained }: RuleContext, units: readonly UnitSummary[]): boolean {
  if (units.some(({ id }) => explained.has(id))) return false;
  for (const { id } of units) explained.add(id);
  return true;
}

export const totalOf = (values: PeriodValues): number => Number(sumOf(values));

export function sumBy<Item>(items: Iterable<Item>, sizeOf: (item: Item) => number): number {
  let sum = 0;
  for (const item of items) sum += sizeOf(item);
  return sum;
}

export const importOf = (units: readonly UnitSummary[]): number => sumBy(units, (unit) => totalOf(unit.imports));

export const volumesIn = (unit: UnitSummary, direction: Direction): PeriodValues =>
  direction === 'import' ? unit.imports : unit.exports;

/** The value that all of these have, if they have just one. */
export const theOnly = (values: readonly string[]): string | undefined =>
  new Set(values).size === 1 ? values[0] : undefined;

export function medianOf(values: readonly number[]): number {
  const ascending = values.toSorted((a, b) => a - b);
  const middle = (ascending.length - 1) / 2;
  return Math.round(((ascending[Math.floor(middle)] ?? 0) + (ascending[Math.ceil(middle)] ?? 0)) / 2);
}

/** The size of a half hour in which anything flows. Idle ones are left out, or they could make every difference matter. */
export const usualHalfHourOf = (day: readonly number[]): number => medianOf(day.filter((value) => value > 0));

export const isInScope = (unit: UnitSummary, { supplier, gspGroup, bmUnit }: Omit<Scope, 'segment'>): boolean =>
  unit.supplierId === (supplier ?? unit.supplierId) &&
  unit.gspGroupId === (gspGroup ?? unit.gspGroupId) &&
  unit.id === (bmUnit ?? unit.id);

/** Some units' import or export in each period of a run's day. */
export function daySum(run: RunName, units: readonly UnitSummary[], direction: Direction): number[] {
  const totals = zeros(settlementDay(run.settlementDate).periods.length);
  for (const unit of units) addInto(totals, volumesIn(unit, direction));
  return totals.map(Number);
}

/** The market, each GSP Group and each supplier, with their units. */
export function wideScopes(units: readonly UnitSummary[]): { scope: Scope; units: readonly UnitSummary[] }[] {
  return [
    { scope: {}, units },
    ...[...groupBy(units, (unit) => unit.gspGroupId)].map(([gspGroup, own]) => ({ scope: { gspGroup }, units: own })),
    ...[...groupBy(units, (unit) => unit.supplierId)].map(([supplier, own]) => ({ scope: { supplier }, units: own })),
  ];
}

/** The least difference that matters, given the sizes of the market and of the GSP Group that it is in, if it is in one. */
export function leastThatMatters(
  { marketShare, groupShare }: Thresholds,
  market: number,
  group: number | undefined,
): number {
  const forMarket = marketShare * market;
  // In a group that is itself next to nothing, every difference would be a large share.
  return group === undefined ? forMarket : Math.min(forMarket, Math.max(groupShare * group, forMarket / 10));
}
