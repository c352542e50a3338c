import type { RunName } from '../domain/current-run.js';
import { settlementDay } from '../domain/settlement-day.js';
import { MARKET_SEGMENTS } from '../domain/standing-data.js';
import { MEASURES, type RunSummary } from '../domain/summary.js';
import { byId, getOrAdd } from '../support/collections.js';
import { type RuleContext, type Scope, sumBy } from './rule.js';

/** One supplier's segment in one GSP Group. Each list has a value for each measure. */
export interface Holding extends Required<Omit<Scope, 'bmUnit'>> {
  readonly unitIds: Set<string>;
  readonly found: number[];
  /** It has an entry for each run that it is held against, which is undefined where the supplier was not open. */
  readonly before: (number[] | undefined)[];
}

/** The run's holdings beside those of other runs, with days of 46 and 50 periods brought to the length of its own. */
export function holdingsOf({ run, explained }: RuleContext, others: readonly RunSummary[]): Holding[] {
  const holdings = new Map<string, Holding[]>();
  const [owners, open] = [byId(run.units), new Set(run.supplierIds)];
  const openThen = others.map((other) => new Set(other.supplierIds));
  const periodsOf = ({ settlementDate }: RunName): number => settlementDay(settlementDate).periods.length;
  for (const [index, each] of [run, ...others].entries()) {
    const length = periodsOf(run) / periodsOf(each);
    for (const unit of each.units) {
      // A unit that has changed hands takes its past with it. The move itself is a finding about standing data.
      const { supplierId: supplier, gspGroupId: gspGroup } = owners.get(unit.id) ?? unit;
      if (!open.has(supplier) || explained.has(unit.id)) continue;
      const segments = getOrAdd(holdings, supplier + gspGroup, () =>
        MARKET_SEGMENTS.map((segment) => ({
          supplier,
          gspGroup,
          segment,
          unitIds: new Set<string>(),
          found: [0, 0, 0],
          before: openThen.map((ids) => (ids.has(supplier) ? [0, 0, 0] : undefined)),
        })),
      );
      for (const [s, { unitIds, found, before }] of segments.entries()) {
        const values = index === 0 ? found : before[index - 1];
        unitIds.add(unit.id);
        for (let m = 0; values && m < MEASURES.length; m++)
          values[m] =
            (values[m] ?? 0) +
            Math.round(Number(unit.segments[s * MEASURES.length + m]) * (MEASURES[m] === 'msids' ? 1 : length));
      }
    }
  }
  return [...holdings.values()].flat();
}

/** What has moved the whole market together since another run: the ratio of the middle watt-hour, which no one supplier can drag. */
export function marketMovement(holdings: readonly Holding[], other: number, measure: number): number {
  const ratios = holdings.flatMap(({ found, before }) => {
    const weight = before[other]?.[measure] ?? 0;
    return weight > 0 ? { weight, ratio: (found[measure] ?? 0) / weight } : [];
  });
  let left = sumBy(ratios, ({ weight }) => weight) / 2;
  for (const { weight, ratio } of ratios.sort((a, b) => a.ratio - b.ratio)) {
    left -= weight;
    if (left <= 0) return ratio;
  }
  return 1;
}
