import { existsSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { z } from 'zod';
import { FLOWS } from '../catalogue.js';
import type { Edition } from '../flows/catalogue.js';
import { TEST_FLAGS } from '../flows/envelope.js';
import { editionSchema } from '../flows/layout-file.js';
import { decode } from '../inputs/encoding.js';
import { participantId } from '../resources/common.js';
import { ConfigurationError, messageOf } from '../support/errors.js';
import { listed } from '../support/wording.js';

export type Environment = Readonly<Record<string, string | undefined>>;

const LOG_LEVELS = ['fatal', 'error', 'warn', 'info', 'debug', 'trace', 'silent'] as const;
const MOST_THREADS_BY_DEFAULT = 4;

function wholeNumber(least: number, most: number): z.ZodType<number, string> {
  const isInRange = (text: string): boolean => /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most;
  return z.string().refine(isInRange, `must be a whole number from ${least} to ${most}`).transform(Number);
}

const url = (...schemes: string[]): z.ZodString =>
  z.string().refine(
    (text) => schemes.some((scheme) => text.startsWith(`${scheme}://`)) && URL.canParse(text.replace('@/', '@host/')),
    `must be a URL that starts with ${listed(
      schemes.map((scheme) => `${scheme}://`),
      'or',
    )}`,
  );
const oneOf = <const Values extends readonly [string, ...string[]]>(values: Values) =>
  z.enum(values, `must be ${listed(values, 'or')}`);
const key = z.string().regex(/^[!-~]+$/, 'may hold only printable ASCII characters, and no spaces');

const serviceVariables = z.object({
  DATABASE_URL: url('postgresql', 'postgres').optional(),
  REDIS_URL: url('redis', 'rediss').optional(),
  SVAA_DATA_DIR: z.string().optional(),
  HOST: z.string().default('127.0.0.1'),
  PORT: wholeNumber(0, 65_535).default(3000),
  SVAA_ADMIN_KEY: key.min(24, 'must have at least 24 characters').optional(),
  SVAA_SENDER_ID: participantId.default('EVAS'),
  SVAA_TEST_FLAG: oneOf(TEST_FLAGS).default('OPER'),
  SVAA_RATE_LIMIT: wholeNumber(1, 1_000_000_000).default(1200),
  SVAA_THREADS: wholeNumber(1, 64).default(Math.min(availableParallelism(), MOST_THREADS_BY_DEFAULT)),
  TMPDIR: z.string().refine(existsSync, 'must be a folder that exists').optional(),
  LOG_LEVEL: oneOf(LOG_LEVELS).optional(),
});

const clientVariables = z.object({
  SVAA_URL: url('http', 'https').default('http://127.0.0.1:3000'),
  SVAA_KEY: z.string('must be set to your key').pipe(key),
});

function parse<Schema extends z.ZodType>(schema: Schema, value: unknown, prefix = ''): z.infer<Schema> {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  throw new ConfigurationError(
    parsed.error.issues
      .map(({ path, message }) => `${prefix}${path.length > 0 ? `${path.join('.')}: ` : ''}${message}`)
      .join('\n'),
  );
}

/** A variable that is empty is not set. */
const given = (env: Environment): Environment => Object.fromEntries(Object.entries(env).filter(([, value]) => value));

/** The editions in the layout file, which holds one, or a list of them with the one in force last. */
export function readLayouts({ SVAA_LAYOUT_FILE: file }: Environment): Edition[] {
  if (!file) return [];
  let content: unknown;
  try {
    content = JSON.parse(decode(readFileSync(file)).trim());
  } catch (error) {
    throw new ConfigurationError(`SVAA_LAYOUT_FILE: ${messageOf(error)}`);
  }
  const edition = editionSchema(FLOWS);
  return [parse(Array.isArray(content) ? z.array(edition) : edition, content, 'SVAA_LAYOUT_FILE: ')].flat();
}

export type Config = z.infer<typeof serviceVariables> & { readonly layouts: Edition };

export const readConfig = (env: Environment): Config => ({
  ...parse(serviceVariables, given(env)),
  layouts: readLayouts(env).at(-1) ?? {},
});

export function readClientConfig(env: Environment): { url: string; key: string } {
  const { SVAA_URL, SVAA_KEY } = parse(clientVariables, given(env));
  return { url: SVAA_URL, key: SVAA_KEY };
}
