import type { IsoDate } from '../../domain/calendar.js';
import type { Whole } from '../../domain/numbers/whole.js';
import type { KeyedContent } from '../../flows/keyed/keyed-reader.js';
import type { Subject } from '../../flows/keyed/keyed-record.js';
import type { FlowFault } from '../../flows/reading/record.js';
import { getOrAdd, sortedBy } from '../../support/collections.js';
import type { FoundFile } from '../finding/find-files.js';
import { ABSENT, type Comparison, compareRecords, PRESENT, type RecordDifference } from './compare-records.js';
import { GapRankings, type LargestGaps } from './largest-gaps.js';
import { inBothForms, isAcrossForms, type Pair, pairsOf } from './pairs.js';
import { Side } from './side.js';

export interface Difference extends RecordDifference {
  readonly flow: string;
  /** It is the role and the id, as `X_ALFA`, since a supplier and a distributor may have one id. */
  readonly recipient: string;
  readonly settlementDate: IsoDate;
  readonly settlementCode: string;
}

/** All but `differences` count pairs of files. */
export interface FlowCounts {
  readonly flow: string;
  same: number;
  different: number;
  onlyLeft: number;
  onlyRight: number;
  unreadable: number;
  differences: number;
}

export interface DiffReport {
  /** It is true if there were files, everything in them was compared, and nothing differs. */
  readonly ok: boolean;
  readonly flows: readonly FlowCounts[];
  readonly largest: LargestGaps;
  /** These are the fields that only one side's layout has, as `D0400 SUP spare`. A number among them makes `ok` false. */
  readonly uncomparedFields: readonly string[];
  /** There is one for each file that could not be read. */
  readonly faults: readonly FlowFault[];
}

export interface DiffSettings {
  readonly toleranceWattHours: Whole;
  /** The diff waits for any promise that it returns. */
  onDifference?(difference: Difference): unknown;
  onNote?(note: string): void;
}

const recipientOf = ({ recipient }: Subject): string => `${recipient.role}_${recipient.id}`;

class Diff {
  readonly #counts = new Map<string, FlowCounts>();
  readonly #rankings = new GapRankings();
  readonly #uncompared = new Map<string, boolean>();
  #latestShared: { readonly sides: readonly KeyedContent['shared'][]; readonly comparison: Comparison } | undefined;

  constructor(
    private readonly left: Side,
    private readonly right: Side,
    private readonly settings: DiffSettings,
  ) {}

  async add(pair: Pair): Promise<void> {
    const { subject } = pair;
    const { flow } = subject;
    const counts = getOrAdd(this.#counts, flow, () => ({
      flow,
      same: 0,
      different: 0,
      onlyLeft: 0,
      onlyRight: 0,
      unreadable: 0,
      differences: 0,
    }));
    if (!pair.left || !pair.right) {
      counts[pair.left ? 'onlyLeft' : 'onlyRight']++;
      const [left, right] = pair.left ? [PRESENT, ABSENT] : [ABSENT, PRESENT];
      return this.#give(subject, counts, [{ record: '', key: '', field: '', left, right, difference: '' }]);
    }
    const [left, right] = await Promise.all([this.left.read(pair.left), this.right.read(pair.right)]);
    if (!left || !right) {
      counts.unreadable++;
      return;
    }
    const comparisons = [this.#compareOwn(pair, left, right), this.#compareShared(subject, left, right)];
    counts[comparisons.some(({ differences }) => differences.length > 0) ? 'different' : 'same']++;
    for (const { differences, uncompared } of comparisons) {
      for (const [field, isNumber] of uncompared) this.#uncompared.set(`${flow} ${field}`, isNumber);
      await this.#give(subject, counts, differences);
    }
  }

  report(faults: readonly FlowFault[]): DiffReport {
    const flows = sortedBy(this.#counts.values(), ({ flow }) => flow);
    const isAllCompared = flows.length > 0 && faults.length === 0 && ![...this.#uncompared.values()].includes(true);
    return {
      ok: isAllCompared && flows.every(({ differences }) => differences === 0),
      flows,
      largest: this.#rankings.largest,
      uncomparedFields: [...this.#uncompared.keys()].sort(),
      faults,
    };
  }

  #compareOwn(pair: Pair, { own: left }: KeyedContent, { own: right }: KeyedContent): Comparison {
    const rules = { ...this.settings, isAcrossForms: isAcrossForms(pair) };
    const comparison = rules.isAcrossForms
      ? compareRecords(inBothForms(pair, left, right), inBothForms(pair, right, left), rules)
      : compareRecords(left, right, rules);
    this.#rankings.add(pair.subject.flow, recipientOf(pair.subject), comparison.gaps);
    return comparison;
  }

  /** The records that every recipient gets are compared, and ranked, once. */
  #compareShared({ flow }: Subject, left: KeyedContent, right: KeyedContent): Comparison {
    const latest = this.#latestShared;
    if (latest?.sides[0] === left.shared && latest.sides[1] === right.shared) return latest.comparison;
    const comparison = compareRecords(left.shared, right.shared, { ...this.settings, isAcrossForms: false });
    this.#rankings.add(flow, undefined, comparison.gaps);
    this.#latestShared = { sides: [left.shared, right.shared], comparison };
    return comparison;
  }

  async #give(subject: Subject, counts: FlowCounts, differences: readonly RecordDifference[]): Promise<void> {
    const { flow, settlementDate, settlementCode, eventId } = subject;
    const [recipient, { onDifference }] = [recipientOf(subject), this.settings];
    counts.differences += differences.length;
    if (!onDifference) return;
    for (const each of differences) {
      // A recipient has a D0401 for each event, so the event is the first of the ids.
      const key = [eventId, each.key].filter(Boolean).join('/');
      await onDifference({ flow, recipient, settlementDate, settlementCode, ...each, key });
    }
  }
}

/** It pairs files by what they hold, and their records by their ids. */
export async function diffFiles(
  leftFiles: readonly FoundFile[],
  rightFiles: readonly FoundFile[],
  settings: DiffSettings,
): Promise<DiffReport> {
  const faults: FlowFault[] = [];
  const sideOf = (name: string, files: readonly FoundFile[]): Promise<Side> =>
    Side.of(files, { onFault: (fault) => faults.push(fault), onNote: (note) => settings.onNote?.(`${name}: ${note}`) });
  const [left, right] = [await sideOf('left', leftFiles), await sideOf('right', rightFiles)];
  const diff = new Diff(left, right, settings);
  try {
    for (const pair of pairsOf(left, right)) await diff.add(pair);
  } finally {
    await Promise.all([left.close(), right.close()]);
  }
  return diff.report(faults);
}
