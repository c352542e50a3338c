import { z } from 'zod';
import { FLOWS, type Flow } from '../domain/delivery.js';
import { VOLUME_PLACES } from '../domain/whole.js';
import { BUILT_IN_LAYOUTS, type LayoutCorrection, type LayoutCorrections } from './catalogue.js';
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
  const groups = allGroups(
    BUILT_IN_LAYOUTS.filter((layout) => layout.flow === flow).flatMap((layout) => layout.groups),
  );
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

export const layoutCorrectionsSchema: z.ZodType<LayoutCorrections> = z
  .partialRecord(z.enum(FLOWS), correctionSchema)
  .superRefine((corrections, context) => {
    for (const flow of FLOWS) {
      for (const message of faultsOf(flow, corrections[flow] ?? {}))
        context.addIssue({ code: 'custom', path: [flow], message });
    }
  });
