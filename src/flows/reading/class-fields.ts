import { FOUR_VOLUMES } from '../fields.js';
import type { Group } from '../layout.js';

/** Of the four volume fields, a class of consumption fills the first and third, and one of losses the other two. */
export const indicatorThatFills = (indexAmongFour: number): 'C' | 'L' => (indexAmongFour % 2 === 0 ? 'C' : 'L');

/**
 * The four volume fields have one format, so only which of them are filled shows that they are in another order.
 * It is true of any record that does not have them.
 */
export function isFilledAsItsClass(
  group: Group,
  values: readonly (string | undefined)[],
  componentIndicator: string,
): boolean {
  const first = group.fields.indexOf(FOUR_VOLUMES[0]);
  return (
    first < 0 ||
    FOUR_VOLUMES.every((_, index) => {
      const text = values[first + index];
      return text === undefined || (text !== '') === (indicatorThatFills(index) === componentIndicator);
    })
  );
}
