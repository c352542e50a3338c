import { formatScaled, WEIGHT_PLACES } from '../domain/numbers/whole.js';
import type { ClassTerms, UnitRegistration } from '../domain/screened-run.js';
import { byId, groupBy } from '../support/collections.js';
import { counted, listed } from '../support/wording.js';
import { asMwh, nameOfRun, roughMwh } from './phrases.js';
import { importOf, type RuleContext, type ScreeningRule, type SizedFinding, sumBy, theOnly, totalOf } from './rule.js';

const MOST_NAMED = 3;

const firstFew = (names: readonly string[]): string =>
  listed(names.length > MOST_NAMED ? [...names.slice(0, MOST_NAMED), `${names.length - MOST_NAMED} more`] : names);

/** Pairs each item with its differing self in the nearest comparator, unless a precedent already has it as it is now. */
function changesOf<Item extends { readonly id: string | number }>(
  items: readonly Item[],
  nearest: readonly Item[],
  precedents: readonly (readonly Item[])[],
  isSame: (one: Item, other: Item) => boolean,
): { now: Item; before: Item }[] {
  const [earlier, accepted] = [byId(nearest), precedents.map((each) => byId(each))];
  return items.flatMap((now) => {
    const isSameAs = (other: Item | undefined): boolean => other !== undefined && isSame(now, other);
    const before = earlier.get(now.id);
    return !before || isSameAs(before) || accepted.some((each) => isSameAs(each.get(now.id))) ? [] : { now, before };
  });
}

const isSameRegistration = (one: UnitRegistration, other: UnitRegistration): boolean =>
  one.supplierId === other.supplierId && one.gspGroupId === other.gspGroupId;

/** However small a unit is, its figures must not reach another supplier unseen. So no size is too small to report. */
function movedUnits({ run, history: { comparators, precedents } }: RuleContext): SizedFinding[] {
  const [nearest] = comparators;
  if (!nearest) return [];
  const accepted = precedents.map((other) => other.bmUnits);
  const moves = changesOf(run.units, nearest.bmUnits, accepted, isSameRegistration);
  const volumes = new Map(run.units.map((unit) => [unit.id, totalOf(unit.imports) + totalOf(unit.exports)]));
  const describeMove = ({ now, before }: (typeof moves)[number]): string =>
    now.supplierId === before.supplierId
      ? `from GSP Group ${before.gspGroupId} to ${now.gspGroupId}`
      : `from ${before.supplierId} to ${now.supplierId}`;
  return [...groupBy(moves, describeMove)].map(([move, own]) => {
    const ids = own.map(({ now }) => now.id);
    const size = sumBy(ids, (id) => volumes.get(id) ?? 0);
    return {
      code: 'standing-data',
      supplier: theOnly(own.map(({ now }) => now.supplierId)),
      gspGroup: theOnly(own.map(({ now }) => now.gspGroupId)),
      bmUnit: theOnly(ids),
      size,
      foundMwh: asMwh(size),
      message: `${counted(ids.length, 'BM Unit')} with ${roughMwh(size)} MWh ${ids.length === 1 ? 'has' : 'have'} moved ${move} since ${nameOfRun(nearest, run)}: ${firstFew(ids)}. Is that meant?`,
    };
  });
}

const termsOf = ({ scalingWeight, measurementQuantity, componentIndicator }: ClassTerms): string[] => [
  `weight ${formatScaled(scalingWeight, WEIGHT_PLACES)}`,
  measurementQuantity === 'AI' ? 'import' : 'export',
  componentIndicator === 'C' ? 'consumption' : 'losses',
];

const termsNotIn = (one: ClassTerms, other: ClassTerms): string[] =>
  termsOf(one).filter((term) => !termsOf(other).includes(term));

export function changedClasses({ run, history }: RuleContext): { now: ClassTerms; before: ClassTerms }[] {
  const accepted = history.precedents.map((other) => other.cccs);
  const nearest = history.comparators[0]?.cccs ?? [];
  return changesOf(run.cccs, nearest, accepted, (one, other) => termsNotIn(one, other).length === 0);
}

function classFindings(context: RuleContext): SizedFinding[] {
  const { run, history } = context;
  const [nearest] = history.comparators;
  const changes = changedClasses(context).map(
    ({ now, before }) => `${now.id} (from ${listed(termsNotIn(before, now))} to ${listed(termsNotIn(now, before))})`,
  );
  if (!nearest || changes.length === 0) return [];
  const classes = counted(changes.length, 'class has', 'classes have');
  return [
    {
      code: 'standing-data',
      // A class's terms bear on the factors, and so on every supplier's volumes.
      size: importOf(run.units),
      message: `${classes} changed since ${nameOfRun(nearest, run)}: ${firstFew(changes)}. Is that meant?`,
    },
  ];
}

/** A BM Unit with volumes has another supplier or GSP Group, or a class another weight, direction or component. */
export const standingDataRule: ScreeningRule = (context) => [...movedUnits(context), ...classFindings(context)];
