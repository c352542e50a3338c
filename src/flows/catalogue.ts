import { present } from '../domain/collections.js';
import type { Flow, Role } from '../domain/delivery.js';
import type { Layout } from './layout.js';
import { D0397 } from './layouts/d0397.js';
import { D0398 } from './layouts/d0398.js';
import { D0399 } from './layouts/d0399.js';
import { D0400 } from './layouts/d0400.js';
import { D0401_TO_DISTRIBUTOR, D0401_TO_SUPPLIER } from './layouts/d0401.js';

export const BUILT_IN_LAYOUTS: readonly Layout[] = [
  D0397,
  D0398,
  D0399,
  D0400,
  D0401_TO_SUPPLIER,
  D0401_TO_DISTRIBUTOR,
];

/** An operator's corrections to one flow's layout. */
export type LayoutCorrection = {
  readonly version?: string;
  readonly groupIds?: Readonly<Record<string, string>>;
  readonly volumeDecimalPlaces?: number;
};

/** The content of `SVAA_LAYOUT_FILE`. */
export type LayoutCorrections = { readonly [Key in Flow]?: LayoutCorrection };

function corrected(layout: Layout, corrections: LayoutCorrections): Layout {
  const correction = corrections[layout.flow];
  if (!correction) return layout;
  const { version = layout.version, groupIds = {}, volumeDecimalPlaces = layout.volumePlaces } = correction;
  return { ...layout, version, groupIds, volumePlaces: volumeDecimalPlaces };
}

const builtIn = (flow: string, role: string): Layout | undefined =>
  BUILT_IN_LAYOUTS.find((layout) => layout.flow === flow && layout.role === role);

export function layoutToWrite(flow: Flow, role: Role, corrections: LayoutCorrections): Layout {
  return corrected(present(builtIn(flow, role), `the layout of ${flow} for role ${role}`), corrections);
}

/** The layouts that a file of this flow may have, the corrected one first. Files issued before a correction still open. */
export function layoutsToRead(flow: string, corrections: LayoutCorrections): Layout[] {
  const layouts = BUILT_IN_LAYOUTS.filter((layout) => layout.flow === flow);
  return [...layouts.map((layout) => corrected(layout, corrections)), ...layouts];
}
