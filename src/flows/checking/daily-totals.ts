import { add, formatScaled, parseScaled, type Whole } from '../../domain/whole.js';
import { allGroups, type Group, type Layout } from '../layout.js';
import type { Visitor } from '../reading/reader.js';
import { fieldText, type PlacedRecord, type Report } from '../reading/record.js';

/** A daily total is the sum of the period values as printed, and a class fills only its own two of the four fields. */
export class DailyTotalsCheck implements Visitor {
  readonly #totalled: Set<Group | undefined>;
  #owner: PlacedRecord | undefined;
  #sums: Whole[] = [];
  #isLosses = false;
  /** A period record that was malformed is not in the sums, and has been reported already. */
  #whole = true;
  #lastLine = 0;

  constructor(
    private readonly layout: Layout,
    private readonly report: Report,
  ) {
    this.#totalled = new Set(allGroups(layout.groups).map((group) => group.dailyTotalOf));
  }

  placed(record: PlacedRecord): void {
    const { group, parent } = record;
    if (!parent || group.children.length > 0) return;
    if (parent !== this.#owner) {
      this.#owner = parent;
      this.#sums = [];
      this.#isLosses = fieldText(parent, 'componentIndicator') === 'L';
      this.#whole = true;
      this.#lastLine = parent.line;
    }
    this.#whole &&= record.line === ++this.#lastLine;
    const places = this.layout.volumePlaces;
    const isSummed = this.#totalled.has(group);
    for (let i = 0, column = 0, field = group.fields[0]; field !== undefined; field = group.fields[++i]) {
      if (field.kind !== 'volume') continue;
      const text = record.values[i] ?? '';
      // The four fields are consumption and losses by turns.
      if (field.optional && parent.values.length > 0 && (text !== '') !== ((column % 2 === 1) === this.#isLosses)) {
        this.report(
          record,
          `in a class of ${this.#isLosses ? 'losses' : 'consumption'} it should be ${text ? 'empty' : 'filled'}`,
          field.name,
          text,
        );
      } else if (text !== '') {
        const sum = this.#sums[column] ?? 0;
        if (isSummed) this.#sums[column] = add(sum, parseScaled(text, places));
        else if (group.dailyTotalOf && this.#whole && parseScaled(text, places) !== sum) {
          this.report(record, `the periods add up to ${formatScaled(sum, places)}`, field.name, text);
        }
      }
      column++;
    }
  }
}
