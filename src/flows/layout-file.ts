import { z } from 'zod';
import { VOLUME_PLACES } from '../domain/numbers/whole.js';
import type { Catalogue, Edition, Flow, LayoutCorrection } from './catalogue.js';
import { allGroups } from './layout.js';

const ENVELOPE_IDS = ['ZHD', 'ZHV', 'ZPT'];

const correctionSchema = z.strictObject({
  version: z
    .string()
    .regex(/^\d{3}$/, 'must be three digits, as a string')
    .optional(),
  groupIds: z
    .record(z.string(), z.string().regex(/^[A-Z0-9]{3}$/, 'must be three capital letters or digits'))
    .optional(),
  volumeDecimalPlaces: z.int().min(0).max(VOLUME_PLACES).optional(),
});

function* faultsOf(flow: Flow, { groupIds = {}, volumeDecimalPlaces }: LayoutCorrection): Generator<string> {
  const groups = allGroups(flow.layouts.flatMap((layout) => layout.groups));
  const ids = [...new Set(groups.map((group) => group.id))];
  const taken = new Set(ENVELOPE_IDS);
  for (const id of Object.keys(groupIds)) {
    if (!ids.includes(id)) yield `groupIds has the unknown key "${id}"; the groups are ${ids.join(', ')}`;
  }
  for (const id of ids.map((each) => groupIds[each] ?? each)) {
    if (taken.has(id)) yield `groupIds would give two kinds of record the id ${id}`;
    taken.add(id);
  }
  const hasVolumes = groups.some((group) => group.fields.some((field) => field.kind === 'volume'));
  if (volumeDecimalPlaces !== undefined && !hasVolumes) yield 'it has no volumes, so remove volumeDecimalPlaces';
}

/** What one edition in a layout file may hold. */
export function editionSchema({ flows, names }: Catalogue): z.ZodType<Edition> {
  return z.partialRecord(z.enum(names), correctionSchema).superRefine((edition, context) => {
    for (const flow of flows) {
      for (const message of faultsOf(flow, edition[flow.name] ?? {}))
        context.addIssue({ code: 'custom', path: [flow.name], message });
    }
  });
}

const storedEdition = z.record(z.string(), correctionSchema);

/** The catalogue as it stood when a file was made, from what its job recorded. */
export const asRecorded = <Entry extends Flow>(catalogue: Catalogue<Entry>, recorded: unknown): Catalogue<Entry> =>
  catalogue.withEditions(storedEdition.parse(recorded));
