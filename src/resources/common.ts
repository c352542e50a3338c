import { z } from 'zod';
import { ROLES } from '../domain/addressee.js';
import { isIsoDate } from '../domain/calendar.js';
import { LAST_RUN_NUMBER } from '../domain/run.js';

export const date = z
  .string()
  .refine(isIsoDate, 'must be a date, as 2025-01-15')
  .meta({ format: 'date', examples: ['2025-01-15'] });
export const instant = z.string().meta({ format: 'date-time', examples: ['2025-02-06T09:30:00.000Z'] });
export const decimal = (example: string): z.ZodString => z.string().meta({ examples: [example] });
export const runNumber = z
  .int()
  .min(1)
  .max(LAST_RUN_NUMBER)
  .meta({ examples: [1042] });
export const count = z.int().min(0);
/** It refers to itself, so the OpenAPI document needs it to be one schema with a name. */
export const anyJson = z.json();

export const participantId = z
  .string()
  .regex(/^[A-Z0-9]{4}$/, 'must be four capital letters or digits')
  .meta({ examples: ['ALFA'] });

export const recipient = z.strictObject({
  role: z.enum(ROLES).describe('X is a supplier, R a distributor'),
  id: participantId,
});

export const diagnostic = z
  .object({
    file: z.string(),
    line: z.int().nullable(),
    column: z.string().nullable(),
    code: z.string(),
    message: z.string(),
  })
  .meta({
    examples: [
      {
        file: 'volumes.csv',
        line: 17,
        column: 'period',
        code: 'period-out-of-range',
        message: '49 is past the end of 2025-01-15, which has 48 periods',
      },
    ],
  });

export const problem = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string(),
    code: z.string().describe('Stable; see docs/errors.md'),
    requestId: z.string(),
    errors: z.array(diagnostic).readonly().optional(),
    errorCount: count.optional(),
    findings: z
      .array(z.looseObject({ code: z.string(), message: z.string() }))
      .optional()
      .describe('With `new-findings`'),
    isUnknownRoute: z.boolean().optional().describe('The 404 is for the route, and not for what it names'),
  })
  .meta({
    description: 'Problem details (RFC 9457)',
    examples: [
      {
        type: 'urn:svaa:problem:not-found',
        title: 'Not found',
        status: 404,
        detail: 'There is no run 1042.',
        code: 'not-found',
        requestId: '0b6f8c1e-5a53-4c0e-9f0a-0d5c2f6f7e11',
      },
    ],
  });
export type ProblemDetails = z.infer<typeof problem>;
