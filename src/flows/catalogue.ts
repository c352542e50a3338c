import type { Role } from '../domain/addressee.js';
import { getOrAdd, present } from '../support/collections.js';
import type { FlowChecks } from './checking/checks.js';
import type { Layout } from './layout.js';
import { allGroups, idOf } from './layout.js';

export interface Flow {
  readonly name: string;
  /** One for each role that it is sent to. */
  readonly layouts: readonly Layout[];
  readonly checks: FlowChecks;
}

/** An operator's corrections to one flow's layout. */
export type LayoutCorrection = {
  readonly version?: string;
  readonly groupIds?: Readonly<Record<string, string>>;
  readonly volumeDecimalPlaces?: number;
};

/** The corrections that are in force at one time, by flow. */
export type Edition = { readonly [flow: string]: LayoutCorrection | undefined };

function corrected(layout: Layout, edition: Edition): Layout {
  const correction = edition[layout.flow];
  if (!correction) return layout;
  const { version = layout.version, groupIds = {}, volumeDecimalPlaces = layout.volumePlaces } = correction;
  return { ...layout, version, groupIds, volumePlaces: volumeDecimalPlaces };
}

/** The flows that are known, with each edition of their layouts that has been in force. */
export class Catalogue<Entry extends Flow = Flow> {
  readonly names: readonly string[];
  readonly #readable = new Map<string, Layout[]>();

  /** The editions come oldest first. */
  constructor(
    readonly flows: readonly Entry[],
    private readonly editions: readonly Edition[] = [],
  ) {
    this.names = flows.map(({ name }) => name);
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

  layoutToWrite(name: string, role: Role): Layout {
    const layout = this.get(name).layouts.find((each) => each.role === role);
    return corrected(present(layout, `the layout of ${name} for role ${role}`), this.editions.at(-1) ?? {});
  }

  /** Each distinct layout that a file of this flow may have, from the latest edition back to the built-in one. */
  layoutsToRead(name: string): Layout[] {
    return getOrAdd(this.#readable, name, () => {
      const builtIn = this.find(name)?.layouts ?? [];
      const all = [{}, ...this.editions]
        .reverse()
        .flatMap((edition) => builtIn.map((layout) => corrected(layout, edition)));
      const keyOf = (layout: Layout): string =>
        [
          layout.role,
          layout.version,
          layout.volumePlaces,
          ...allGroups(layout.groups).map((group) => idOf(layout, group)),
        ].join();
      return [...new Map(all.map((layout) => [keyOf(layout), layout])).values()];
    });
  }
}
