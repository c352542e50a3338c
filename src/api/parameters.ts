import { z } from 'zod';
import type { Recipient } from '../domain/addressee.js';
import { LAST_RUN_NUMBER } from '../domain/run.js';
import { MOST_PERIODS } from '../domain/settlement-day.js';

/** A whole number in a URL, where everything is text. */
export function wholeNumber(least: number, most: number, example: number) {
  const error = `must be a whole number from ${least} to ${most}`;
  return z
    .string({ error })
    .regex(/^\d{1,9}$/, error)
    .meta({ description: `From ${least} to ${most}`, examples: [String(example)] })
    .transform(Number)
    .refine((value) => value >= least && value <= most, error);
}

export const runNumber = wholeNumber(1, LAST_RUN_NUMBER, 1042);
export const runParams = z.object({ n: runNumber });
export const period = wholeNumber(1, MOST_PERIODS, 35);
export const limit = wholeNumber(1, 1000, 100).default(100);
export const flag = z.enum(['true', 'false']).transform((text) => text === 'true');
export const cursor = z
  .string()
  .regex(/^\d{0,18}$/, 'must be the `next` of an earlier reply')
  .transform((text) => (text ? BigInt(text) : undefined));
export const noQuery = z.strictObject({});

export const labelledRecipient = z
  .string()
  .regex(/^[XR]:[A-Z0-9]{4}$/, 'must be a role and an id, as X:ALFA')
  .meta({ examples: ['X:ALFA'] })
  .transform((label): Recipient => ({ role: label.startsWith('X') ? 'X' : 'R', id: label.slice(2) }));

/** Any text, since an id that is malformed is as absent as any other. */
export const fileParams = z.object({ id: z.string().meta({ examples: ['0102211201'] }) });
