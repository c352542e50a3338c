import { isDeepStrictEqual } from 'node:util';
import type { IsoDate } from '../domain/calendar.js';
import { sortedBy } from '../support/collections.js';
import type { Catalogue, Edition } from './catalogue.js';
import { FOUR_VOLUMES } from './fields.js';
import { allGroups, formOf, type Group, isSameLayout, type Layout } from './layout.js';
import { indicatorThatFills } from './reading/class-fields.js';

/**
 * A layout file that reads the stored files, and writes as the configured editions do. The editions that only stored
 * files still show come first, and an undated one after them keeps them from covering any date.
 */
export function editionsEverInForce(configured: readonly Edition[], stored: readonly Edition[]): Edition[] {
  const former = stored.filter((edition) => ![{}, ...configured].some((each) => isDeepStrictEqual(each, edition)));
  const needsBuiltIn = former.length > 0 && (!configured[0] || configured[0].from !== undefined);
  return [...sortedBy(former, ({ from = '' }) => from), ...(needsBuiltIn ? [{}] : []), ...configured];
}

/** What a reader can see of a field, apart from its place. */
function appearanceOf(group: Group, index: number): unknown {
  const { kind, width, codes, optional } = group.fields[index] ?? {};
  return [kind, width, codes, optional && indicatorThatFills(index - group.fields.indexOf(FOUR_VOLUMES[0]))];
}

/** A record that one layout would read with its fields mixed up, if no file could show which of the two it is in. */
function recordMistaken(one: Layout, other: Layout): Group | undefined {
  if (one.version !== other.version || one.role !== other.role) return undefined;
  let mistaken: Group | undefined;
  for (const group of allGroups(one.groups)) {
    const [ours, theirs] = [formOf(one, group), formOf(other, group)];
    if (ours.id !== theirs.id || ours.places !== theirs.places || ours.slots.length !== theirs.slots.length)
      return undefined;
    for (const [position, slot] of ours.slots.entries()) {
      const theirSlot = theirs.slots[position];
      if (typeof slot !== 'number' || typeof theirSlot !== 'number' || slot === theirSlot) continue;
      if (!isDeepStrictEqual(appearanceOf(group, slot), appearanceOf(group, theirSlot))) return undefined;
      mistaken ??= group;
    }
  }
  return mistaken;
}

/**
 * Finds a record that a recipient, reading with `catalogue`, would get wrong without any fault, in a file that was
 * written under `edition` for this date.
 */
export function misreadRecord(
  catalogue: Catalogue,
  edition: Edition,
  settlementDate: IsoDate,
): { flow: string; group: Group } | undefined {
  const writer = catalogue.withEditions(edition);
  for (const { flow, role } of catalogue.flows.flatMap(({ layouts }) => layouts)) {
    const written = writer.layoutToWrite(flow, role);
    for (const preferred of catalogue.layoutsToRead(flow, settlementDate)) {
      if (isSameLayout(preferred, written)) break;
      const group = recordMistaken(written, preferred);
      if (group) return { flow, group };
    }
  }
  return undefined;
}
