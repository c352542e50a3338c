import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { decode } from '../inputs/encoding.js';
import { ConfigurationError, messageOf } from '../support/errors.js';
import { withLentHost } from '../support/url.js';
import { listed } from '../support/wording.js';

export type Environment = Readonly<Record<string, string | undefined>>;

export function wholeNumber(least: number, most: number): z.ZodType<number, string> {
  const isInRange = (text: string): boolean => /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most;
  return z.string().refine(isInRange, `must be a whole number from ${least} to ${most}`).transform(Number);
}

export const url = (...schemes: string[]): z.ZodString =>
  z.string().refine(
    (text) => schemes.some((scheme) => text.startsWith(`${scheme}://`)) && URL.canParse(withLentHost(text)),
    `must be a URL that starts with ${listed(
      schemes.map((scheme) => `${scheme}://`),
      'or',
    )}`,
  );
export const oneOf = <const Values extends readonly [string, ...string[]]>(values: Values) =>
  z.enum(values, `must be ${listed(values, 'or')}`);
export const key = z.string().regex(/^[!-~]+$/, 'may hold only printable ASCII characters, and no spaces');

export function parse<Schema extends z.ZodType>(schema: Schema, value: unknown, prefix = ''): z.infer<Schema> {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  throw new ConfigurationError(
    parsed.error.issues
      .map(({ path: keys, message }) => `${prefix}${keys.length > 0 ? `${keys.join('.')}: ` : ''}${message}`)
      .join('\n'),
  );
}

/** A variable that is empty is not set. */
export const given = (env: Environment): Environment =>
  Object.fromEntries(Object.entries(env).filter(([, value]) => value));

/** It gives undefined if the variable is not set. */
export function readJsonFile(env: Environment, variable: string): unknown {
  const file = env[variable];
  try {
    return file ? JSON.parse(decode(readFileSync(file)).trim()) : undefined;
  } catch (error) {
    throw new ConfigurationError(`${variable}: ${messageOf(error)}`);
  }
}
