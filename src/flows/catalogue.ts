import type { Role } from '../domain/addressee.js';
import type { IsoDate } from '../domain/calendar.js';
import { getOrAdd, present } from '../support/collections.js';
import { ConfigurationError } from '../support/errors.js';
import type { FlowChecks } from './checking/checks.js';
import { type Layout, signatureOf } from './layout.js';
import { corrected, faultsOfFields, type LayoutCorrection } from './layout-correction.js';

export interface Flow {
  readonly name: string;
  /** The built-in layouts, one for each role that the flow is sent to. */
  readonly layouts: readonly Layout[];
  readonly checks: FlowChecks;
}

/** The corrections that are in force at one time, by flow. */
export type Edition = {
  /** The first settlement date that the edition covers. Without it, the edition covers every date. */
  readonly from?: IsoDate;
  readonly [flow: string]: LayoutCorrection | IsoDate | undefined;
};

export function correctionIn(edition: Edition, flow: string): LayoutCorrection | undefined {
  const correction = edition[flow];
  return typeof correction === 'string' ? undefined : correction;
}

const covers = ({ from }: Edition, settlementDate: IsoDate): boolean => from === undefined || from <= settlementDate;

/** The edition under which a run of this date is written. The editions come oldest first. */
export const editionOn = (editions: readonly Edition[], settlementDate: IsoDate): Edition =>
  editions.findLast((edition) => covers(edition, settlementDate)) ?? {};

/** The flows that are known, with each edition of their layouts that has been in force. */
export class Catalogue<Entry extends Flow = Flow> {
  readonly names: readonly string[];
  /** For each flow, this lists every edition with its layouts, from the latest back to the built-in one. */
  readonly #history = new Map<string, { edition: Edition; layouts: Layout[] }[]>();

  /** The editions come oldest first. */
  constructor(
    readonly flows: readonly Entry[],
    readonly editions: readonly Edition[] = [],
  ) {
    this.names = flows.map(({ name }) => name);
    // The library's callers give editions that no schema has seen, and a wrong list of fields would misplace figures.
    for (const { name, layouts } of flows) {
      const [fault] = editions.flatMap((edition) => [...faultsOfFields(layouts, correctionIn(edition, name) ?? {})]);
      if (fault) throw new ConfigurationError(`${[name, ...fault.path].join('.')}: ${fault.message}`);
    }
  }

  withEditions(editions: Edition | readonly Edition[]): Catalogue<Entry> {
    return new Catalogue(this.flows, [editions].flat());
  }

  find(name: string): Entry | undefined {
    return this.flows.find((flow) => flow.name === name);
  }

  get(name: string): Entry {
    return present(this.find(name), `the flow ${name}`);
  }

  /** The layout under the last edition, whatever its date: a writer's catalogue has only the edition of its run. */
  layoutToWrite(name: string, role: Role): Layout {
    const builtIn = this.get(name).layouts.find((each) => each.role === role);
    return corrected(
      present(builtIn, `the layout of ${name} for role ${role}`),
      correctionIn(this.editions.at(-1) ?? {}, name),
    );
  }

  /**
   * Each distinct layout that a file of this flow may have, the likeliest first: from the latest edition back to the
   * built-in one, and then any edition that starts after the file's settlement date.
   */
  layoutsToRead(name: string, settlementDate?: IsoDate): Layout[] {
    const history = getOrAdd(this.#history, name, () => this.#historyOf(name));
    const covering = settlementDate ? history.filter(({ edition }) => covers(edition, settlementDate)) : [];
    return [...new Set([...covering, ...history].flatMap(({ layouts }) => layouts))];
  }

  #historyOf(name: string): { edition: Edition; layouts: Layout[] }[] {
    const distinct = new Map<string, Layout>();
    const history = [{}, ...this.editions].map((edition) => ({
      edition,
      layouts: (this.find(name)?.layouts ?? [])
        .map((builtIn) => corrected(builtIn, correctionIn(edition, name)))
        .map((layout) => getOrAdd(distinct, signatureOf(layout), () => layout)),
    }));
    return history.reverse();
  }
}
