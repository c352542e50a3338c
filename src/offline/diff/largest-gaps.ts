import { FLOWS } from '../../catalogue.js';
import { add, formatExact, VOLUME_PLACES, type Whole } from '../../domain/numbers/whole.js';
import type { KeyedRecord } from '../../flows/keyed/keyed-record.js';
import { allGroups } from '../../flows/layout.js';
import { getOrAdd, sortedBy } from '../../support/collections.js';
import type { Gap } from './compare-records.js';

const MOST_LISTED = 5;

/** A recipient, a GSP Group or a BM Unit, with the field in which it differs most. */
export interface LargestGap {
  readonly id: string;
  /** It is the differences in that field, summed over the period records without their signs. */
  readonly mwh: string;
  readonly flow: string;
  readonly record: string;
  readonly field: string;
}

export type LargestGaps = Readonly<Record<'recipients' | 'gspGroups' | 'bmUnits', readonly LargestGap[]>>;

const FIRST_FIELDS = new Map(
  allGroups(FLOWS.names.flatMap((name) => FLOWS.layoutsToRead(name)).flatMap(({ groups }) => groups)).map(
    ({ id, fields }) => [id, fields[0]?.name],
  ),
);

function idAbove(record: KeyedRecord | undefined, idField: string): string | undefined {
  if (!record) return undefined;
  return FIRST_FIELDS.get(record.id) === idField ? record.key.at(-1) : idAbove(record.parent, idField);
}

/** Each field is summed apart, since the flows repeat each other's volumes and a sum of all would count them many times. */
class Ranking {
  readonly #sums = new Map<string, Omit<LargestGap, 'mwh'> & { wattHours: Whole }>();

  add(id: string | undefined, flow: string, { record, field, wattHours }: Gap): void {
    if (id === undefined) return;
    const sum = getOrAdd(this.#sums, [id, flow, record.id, field].join(), () => ({
      id,
      flow,
      record: record.id,
      field,
      wattHours: 0,
    }));
    sum.wattHours = add(sum.wattHours, wattHours);
  }

  get largest(): LargestGap[] {
    const byId = new Map<string, LargestGap>();
    for (const { wattHours, ...rest } of sortedBy(this.#sums.values(), (sum) => -Number(sum.wattHours)))
      getOrAdd(byId, rest.id, () => ({ ...rest, mwh: formatExact(wattHours, VOLUME_PLACES) }));
    return [...byId.values()].slice(0, MOST_LISTED);
  }
}

export class GapRankings {
  readonly #recipients = new Ranking();
  readonly #gspGroups = new Ranking();
  readonly #bmUnits = new Ranking();

  /** Figures that are the whole market's have no recipient. */
  add(flow: string, recipient: string | undefined, gaps: readonly Gap[]): void {
    for (const gap of gaps) {
      this.#recipients.add(recipient, flow, gap);
      this.#gspGroups.add(idAbove(gap.record, 'gspGroupId'), flow, gap);
      this.#bmUnits.add(idAbove(gap.record, 'bmUnitId'), flow, gap);
    }
  }

  get largest(): LargestGaps {
    return { recipients: this.#recipients.largest, gspGroups: this.#gspGroups.largest, bmUnits: this.#bmUnits.largest };
  }
}
