import { z } from 'zod';
import { isIsoDate } from '../domain/calendar.js';
import { VOLUME_PLACES } from '../domain/numbers/whole.js';
import { listed } from '../support/wording.js';
import { type Catalogue, correctionIn, type Edition, type Flow } from './catalogue.js';
import { EXTRA_CHARACTERS, GROUP_ID, LONGEST_EXTRA_VALUE, MOST_FIELDS } from './layout.js';
import { faultsOfFields, faultsOfIds, faultsOfPlaces } from './layout-correction.js';

/** An object whose message for an unknown key lists the keys that it may have. */
function objectOf<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const keys = listed(Object.keys(shape), 'or');
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `the key ${JSON.stringify(issue.keys[0])} is not known; use ${keys}`
        : `must be an object, with ${keys}`,
  });
}

const matching = (pattern: RegExp, message: string): z.ZodString => z.string(message).regex(pattern, message);

const PLACES_RULE = `must be a whole number from 0 to ${VOLUME_PLACES}`;
const places = z.int(PLACES_RULE).min(0, PLACES_RULE).max(VOLUME_PLACES, PLACES_RULE);

const extraField = objectOf({
  name: matching(/^[A-Za-z]\w{0,39}$/, 'must be up to 40 letters, digits or _, and start with a letter'),
  value: matching(
    new RegExp(`^[${EXTRA_CHARACTERS}]{0,${LONGEST_EXTRA_VALUE}}$`),
    `must be a string of up to ${LONGEST_EXTRA_VALUE} printable ASCII characters, without |`,
  ).optional(),
});

const fieldItem = z.union(
  [z.string(), extraField],
  'must be the name of a built-in field, or { "name": "...", "value": "..." } with strings for both',
);

const correctionSchema = objectOf({
  version: matching(/^\d{3}$/, 'must be three digits, as a string').optional(),
  groupIds: z.record(z.string(), matching(GROUP_ID, 'must be three capital letters or digits')).optional(),
  volumeDecimalPlaces: places.optional(),
  decimalPlaces: z.record(z.string(), places, 'must give the places by record, as { "SEZ": 6 }').optional(),
  fields: z
    .record(z.string(), z.array(fieldItem, 'must be a list').max(MOST_FIELDS, `may have ${MOST_FIELDS} fields at most`))
    .optional(),
});

const DATE_RULE = 'must be a settlement date, as "2027-04-01"';
const from = z.string(DATE_RULE).refine(isIsoDate, DATE_RULE).optional();

/** What one edition in a layout file may hold. */
export function editionSchema({ flows, names }: Catalogue): z.ZodType<Edition> {
  const corrections = Object.fromEntries(names.map((name) => [name, correctionSchema.optional()]));
  return objectOf({ from, ...corrections }).superRefine((edition, context) => {
    for (const { name, layouts } of flows) {
      const correction = correctionIn(edition, name) ?? {};
      for (const faultsOf of [faultsOfIds, faultsOfPlaces, faultsOfFields]) {
        for (const { path, message } of faultsOf(layouts, correction))
          context.addIssue({ code: 'custom', path: [name, ...path], message });
      }
    }
  });
}

function listSchema(catalogue: Catalogue): z.ZodType<Edition[]> {
  return z.array(editionSchema(catalogue)).superRefine((editions, context) => {
    for (const [index, edition] of editions.entries()) {
      const before = editions[index - 1]?.from;
      if (before && edition.from && edition.from < before) {
        const message = `the edition before it starts later, on ${before}; put the editions oldest first`;
        context.addIssue({ code: 'custom', path: [index, 'from'], message });
      }
    }
  });
}

/** A layout file's content, which is one edition or a list of them, as a list. */
export function layoutFileSchema(catalogue: Catalogue): z.ZodType<Edition[]> {
  // A union would report a fault in either form as only "invalid input".
  return z.unknown().transform((content, context) => {
    const parsed = (Array.isArray(content) ? listSchema(catalogue) : editionSchema(catalogue)).safeParse(content);
    for (const { path, message } of parsed.error?.issues ?? []) context.addIssue({ code: 'custom', path, message });
    return [parsed.data ?? []].flat();
  });
}

const storedEdition = z.object({ from }).catchall(correctionSchema);

/** An edition that the database has recorded. It passed the rules of its own release, so only its shape is checked. */
export const recordedEdition = (recorded: unknown): Edition => storedEdition.parse(recorded);

/** The catalogue as it stood when a file was made, from what its job recorded. */
export const asRecorded = <Entry extends Flow>(catalogue: Catalogue<Entry>, recorded: unknown): Catalogue<Entry> =>
  catalogue.withEditions(recordedEdition(recorded));
