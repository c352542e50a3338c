import { getOrAdd } from '../../support/collections.js';
import type { Group } from '../layout.js';
import type { Figures, NamedFile, ReadFile } from './figures.js';
import { type PackedTally, packTallies, type Tallies, type Tally, unpackTallies } from './tallies.js';

/** What a flow's files give to the checks of a whole run. */
export interface KeptForRun {
  /** A file's tallies of this topic are kept. */
  readonly topicInRun?: string;
  /** The last group of the layout, if its records are the same for every recipient. */
  readonly sameForAllFrom?: Group;
}

/** A file of a flow that should have the same figures for every recipient. */
export interface CommonFile<Sums = Tallies> extends NamedFile, Pick<Figures, 'facts'> {
  readonly flow: string;
  readonly tallies: Sums;
}

/** A run's figures go from one thread to another in this form. */
export interface PackedRunFigures {
  readonly sums: readonly (readonly [string, PackedTally[]])[];
  readonly common: readonly CommonFile<PackedTally[]>[];
}

const isSameTally = (one: Tally, other: Tally | undefined): boolean =>
  one.sums.every((sums, column) => sums.every((sum, at) => sum === other?.sums[column]?.[at]));

const areSame = (one: Tallies, other: Tallies): boolean =>
  one === other ||
  (one.size === other.size && [...one].every(([subject, tally]) => isSameTally(tally, other.get(subject))));

/** What the checks of a whole run need of its files. */
export class RunFigures {
  /** The sums of all the files, for each flow and role. */
  readonly #sums = new Map<string, Tallies>();
  /** The first file with each set of figures, so a sound run has one for each such flow. */
  readonly #common: CommonFile[] = [];

  sumOf({ flow, role }: Record<'flow' | 'role', string>): Tallies {
    return this.#sums.get(`${flow} ${role}`) ?? new Map();
  }

  commonFiles({ flow }: Record<'flow', string>): CommonFile[] {
    return this.#common.filter((file) => file.flow === flow);
  }

  /** It takes the file's tallies for its own, so the other checks must have done with them. */
  addFile({ name, header: { flow, recipient }, figures }: ReadFile, { topicInRun, sameForAllFrom }: KeptForRun): void {
    if (!topicInRun) return;
    const tallies = figures.tallies(topicInRun);
    if (sameForAllFrom) this.#addCommon({ name, flow, facts: figures.facts, tallies });
    else this.#addUp(`${flow} ${recipient.role}`, tallies);
  }

  addPacked({ sums, common }: PackedRunFigures): void {
    for (const [key, tallies] of sums) this.#addUp(key, unpackTallies(tallies));
    for (const file of common) this.#addCommon({ ...file, tallies: unpackTallies(file.tallies) });
  }

  get packed(): PackedRunFigures {
    return {
      sums: [...this.#sums].map(([key, tallies]) => [key, packTallies(tallies)]),
      common: this.#common.map((file) => ({ ...file, tallies: packTallies(file.tallies) })),
    };
  }

  #addUp(key: string, more: Tallies): void {
    const sums = getOrAdd(this.#sums, key, () => new Map());
    for (const [subject, tally] of more) {
      const sum = sums.get(subject);
      if (sum) sum.addTally(tally);
      else sums.set(subject, tally);
    }
  }

  #addCommon(file: CommonFile): void {
    if (!this.commonFiles(file).some(({ tallies }) => areSame(tallies, file.tallies))) this.#common.push(file);
  }
}
