import { z } from 'zod';
import { recipientOfLabel } from '../domain/addressee.js';
import { daysBetween } from '../domain/calendar.js';
import { LAST_RUN_NUMBER } from '../domain/run.js';
import { MOST_PERIODS } from '../domain/settlement-day.js';
import { DIMENSIONS } from '../resources/analysis.js';
import { date, participantId } from '../resources/common.js';
import { LARGEST_LIMIT, USUAL_LIMIT } from '../resources/limits.js';
import { Problem } from '../resources/problems.js';
import { listed, withCommas } from '../support/wording.js';

/** A whole number in a URL, where everything is text. The OpenAPI document gives it as the integer that it means. */
export function wholeNumber(least: number, most: number, example: number) {
  const error = `must be a whole number from ${least} to ${most}`;
  return z
    .string({ error })
    .regex(/^\d{1,9}$/, error)
    .meta({ type: 'integer', pattern: undefined, minimum: least, maximum: most, examples: [example] })
    .transform(Number)
    .refine((value) => value >= least && value <= most, error);
}

export const runNumber = wholeNumber(1, LAST_RUN_NUMBER, 1042);
export const runParams = z.object({ n: runNumber });
export const period = wholeNumber(1, MOST_PERIODS, 35);
export const limit = wholeNumber(1, LARGEST_LIMIT, USUAL_LIMIT).default(USUAL_LIMIT);
export const flag = z.enum(['true', 'false']).transform((text) => text === 'true');
export const cursor = z
  .string()
  .regex(/^\d{0,18}$/, 'must be the `next` of an earlier reply')
  .transform((text) => (text ? BigInt(text) : undefined));
export const jsonOrCsv = z.enum(['json', 'csv']).optional().describe('Or by Accept');
export const noQuery = z.strictObject({});

export const labelledRecipient = z
  .string()
  .regex(/^[XR]:[A-Z0-9]{4}$/, 'must be a role and an id, as X:ALFA')
  .meta({ examples: ['X:ALFA'] })
  .transform(recipientOfLabel);

/** The id may be any text, since an id that is malformed is as absent as any other. */
export const fileParams = z.object({ id: z.string().meta({ examples: ['0102211201'] }) });

export const settlementCode = z
  .string()
  .regex(/^[A-Z0-9]{1,2}$/, 'must be a settlement code, as SF')
  .meta({ examples: ['SF'] });

export const dateFilters = {
  settlementDate: date.optional(),
  from: date.optional().describe('The first settlement date'),
  to: date.optional().describe('The last settlement date'),
  code: settlementCode.optional(),
};

export function requireRange(
  { from, to }: { readonly from?: string; readonly to?: string },
  mostDays = Number.POSITIVE_INFINITY,
): void {
  if (!from || !to) return;
  if (to < from) throw new Problem('bad-request', `to: ${to} is before from, ${from}.`);
  if (daysBetween(from, to) >= mostDays)
    throw new Problem(
      'bad-request',
      `to: the range is past the limit of ${withCommas(mostDays)} days. Ask for it in parts.`,
    );
}

const id = (example: string): z.ZodString =>
  z
    .string(`must be given, as ${example}`)
    .regex(/^[\w-]{1,30}$/, `must be an id, as ${example}`)
    .meta({ examples: [example] });
export const bmUnit = id('2__AALFA000');
export const ccc = wholeNumber(1, 999, 108);
export const unitFilters = {
  supplier: participantId.optional(),
  gspGroup: id('_A').optional(),
  bmUnit: bmUnit.optional(),
};
export const filters = { ...unitFilters, ccc: ccc.optional() };

export const dimensions = z
  .string()
  .transform((text) => text.split(',').filter(Boolean))
  .pipe(z.array(z.enum(DIMENSIONS, `must be ${listed(DIMENSIONS, 'or')}`)))
  .describe(`Any of ${listed(DIMENSIONS)}, joined by commas. Without \`ccc\`, a row is import less export`);
