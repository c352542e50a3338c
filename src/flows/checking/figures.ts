import { getOrAdd } from '../../support/collections.js';
import type { FlowHeader } from '../envelope.js';
import type { At, Report } from '../reading/record.js';
import { FactorRanges } from './factor-ranges.js';
import type { Tallies } from './tallies.js';

/** Something that a file says, and that it and the recipient's other files of the run must say wherever they repeat it. */
export interface Fact {
  readonly field: string;
  readonly value: string;
  readonly at: At;
}

/** What a file says that can be held against other files, or against itself. */
export class Figures {
  /** The key is the field's name, or `<what it is of>: <field>` for a record that repeats. */
  readonly facts = new Map<string, Fact>();
  /** The GSP Groups that the file names, each with the first line that does. */
  readonly gspGroups = new Map<string, At>();
  readonly factors = new FactorRanges();
  /** It stays false for a file that was cut short, whose gaps say nothing of other files. */
  isWhole = false;
  readonly #tallies = new Map<string, Tallies>();

  constructor(private readonly report: Report) {}

  /** The flows' checks choose the topics. */
  tallies(topic: string): Tallies {
    return getOrAdd(this.#tallies, topic, () => new Map());
  }

  /** Takes over what another file says after this line, where the two have the same records. */
  adopt(other: Figures, afterLine: number): void {
    for (const [key, { field, value, at }] of other.facts) if (at.line > afterLine) this.note(key, field, value, at);
    for (const [id, at] of other.gspGroups) this.gspGroups.set(id, at);
    for (const [subject, ranges] of other.factors.bySubject) this.factors.bySubject.set(subject, ranges);
    for (const [topic, tallies] of other.#tallies) this.#tallies.set(topic, tallies);
  }

  note(key: string, field: string, value: string, { line, id }: At): void {
    const fact = getOrAdd(this.facts, key, () => ({ field, value, at: { line, id } }));
    if (fact.value !== value) this.report({ line, id }, `line ${fact.at.line} has ${fact.value}`, field, value);
  }
}

export interface NamedFile {
  readonly name: string;
}

/** A file that was read to its end. */
export interface ReadFile extends NamedFile {
  readonly header: FlowHeader;
  readonly figures: Figures;
}
