import type { IsoDate } from '../../domain/calendar.js';
import { MIB } from '../../support/bytes.js';
import type { Catalogue } from '../catalogue.js';
import type { FlowHeader } from '../envelope.js';
import { allGroups, formOf, type Group, type Layout } from '../layout.js';
import { BodyReader } from './body-reader.js';
import { isFilledAsItsClass } from './class-fields.js';
import { EnvelopeReader } from './envelope-reader.js';
import { Lines } from './lines.js';
import { dayOf, fieldText, type RawRecord } from './record.js';

/** Two layouts that both fit this many records, with every kind in which they differ, cannot be told apart. */
const ENOUGH_RECORDS = 2000;
const MOST_HELD_BYTES = 64 * MIB;

/** Gives the layouts that a file with this header may be in. */
export type Candidates = (header: FlowHeader) => readonly Layout[];

/** One layout, tried on a file's records. */
class Trial {
  readonly body: BodyReader;
  fitsLatest = true;

  constructor(readonly layout: Layout) {
    this.body = new BodyReader(layout, () => {
      this.fitsLatest = false;
    });
  }
}

function kindsThatDiffer(trials: readonly Trial[]): Group[] {
  const formsOf = (group: Group): string[] => trials.map(({ layout }) => JSON.stringify(formOf(layout, group)));
  return allGroups(trials[0]?.layout.groups ?? []).filter((group) => new Set(formsOf(group)).size > 1);
}

/**
 * Looks ahead in a file to find which edition's layout it is in. The choice is made before any record is given out,
 * since a record may fit two layouts and mean something else in each.
 */
export class LayoutChooser {
  readonly #envelope = new EnvelopeReader(() => {});
  readonly #seen = new Set<Group>();
  /** The layouts that have fitted so far. It is undefined until the header has been read. */
  #trials: Trial[] | undefined;
  #differing: Group[] = [];
  #settlementDate: IsoDate | undefined;

  constructor(
    private readonly catalogue: Catalogue,
    private readonly candidates: Candidates,
  ) {}

  /** Passes a file's lines on, but holds them back until the choice is made. */
  async *onceChosen(source: AsyncIterable<Lines>): AsyncGenerator<Lines> {
    const held: Lines[] = [];
    let heldBytes = 0;
    let isChosen = false;
    for await (const lines of source) {
      isChosen ||= this.#lookAt(new Lines(lines.bytes)) || heldBytes > MOST_HELD_BYTES;
      if (isChosen) {
        yield* held.splice(0);
        yield lines;
      } else {
        // The source reuses its buffer.
        held.push(new Lines(Buffer.from(lines.bytes)));
        heldBytes += lines.bytes.length;
      }
    }
    yield* held;
  }

  /** The candidates, with the chosen one first. Of several that fit, that is the one in force on the file's date. */
  layoutsOf(header: FlowHeader): Layout[] {
    const fitting = (this.#trials ?? []).map(({ layout }) => layout);
    const likeliestFirst = this.catalogue.layoutsToRead(header.flow, this.#settlementDate);
    const chosen = likeliestFirst.find((layout) => fitting.includes(layout));
    return [...new Set([...(chosen ? [chosen] : []), ...this.candidates(header)])];
  }

  /** Tells whether the lines so far are enough. */
  #lookAt(lines: Lines): boolean {
    const envelope = this.#envelope;
    for (let line = lines.next(); line !== undefined; line = lines.next()) {
      const record = envelope.take(line);
      if (!envelope.header || envelope.abandoned) return true;
      if (!this.#trials) this.#keep(this.candidates(envelope.header).map((layout) => new Trial(layout)));
      if (record) this.#try(record);
      if (this.#differing.length === 0) return true;
      if (envelope.records >= ENOUGH_RECORDS && this.#differing.every((group) => this.#seen.has(group))) return true;
    }
    return false;
  }

  /** A record that fits none of the layouts rules none of them out: it is a fault under whichever is chosen. */
  #try(record: RawRecord): void {
    const trials = this.#trials ?? [];
    for (const trial of trials) {
      trial.fitsLatest = true;
      const placed = trial.body.take(record);
      if (!placed) continue;
      if (!isFilledAsItsClass(placed.group, placed.values, fieldText(placed, 'componentIndicator')))
        trial.fitsLatest = false;
      this.#seen.add(placed.group);
      this.#settlementDate ??= dayOf(placed)?.date;
    }
    const fitting = trials.filter(({ fitsLatest }) => fitsLatest);
    if (fitting.length > 0 && fitting.length < trials.length) this.#keep(fitting);
  }

  #keep(trials: Trial[]): void {
    this.#trials = trials;
    this.#differing = trials.length > 1 ? kindsThatDiffer(trials) : [];
  }
}
