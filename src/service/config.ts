import { existsSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import type { ArchiveSettings } from '../archive/objects.js';
import { FLOWS } from '../catalogue.js';
import type { UsualFactors } from '../domain/correction.js';
import { USUAL_FACTORS } from '../domain/correction.js';
import { FACTOR_PLACES, parseScaled } from '../domain/numbers/whole.js';
import { HOLD_CHOICES } from '../domain/run-states.js';
import type { Edition } from '../flows/catalogue.js';
import { TEST_FLAGS } from '../flows/envelope.js';
import { editionSchema } from '../flows/layout-file.js';
import { decode } from '../inputs/encoding.js';
import { participantId } from '../resources/common.js';
import type { Thresholds } from '../screening/thresholds.js';
import { thresholdsSchema } from '../screening/thresholds.js';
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

const FACTOR_RANGE = /^(-?\d{1,9}(?:\.\d{1,9})?) *, *(-?\d{1,9}(?:\.\d{1,9})?)$/;
const RANGE_ADVICE = 'must be the least and the most, as 0.9,1.1';

const screeningVariables = z.object({
  SVAA_FACTOR_RANGE: z
    .string()
    .regex(FACTOR_RANGE, RANGE_ADVICE)
    .transform((text): UsualFactors => {
      const [least = 0n, most = 0n] = text.split(',').map((each) => BigInt(parseScaled(each.trim(), FACTOR_PLACES)));
      return { least, most };
    })
    .refine(({ least, most }) => least < most, RANGE_ADVICE)
    .default(USUAL_FACTORS),
});

const serviceVariables = z.object({
  DIRECT_URL: url('postgresql', 'postgres').optional(),
  SVAA_DB_CONNECTIONS: wholeNumber(1, 10_000).optional(),
  SVAA_PUBLIC_URL: url('http', 'https')
    .refine((text) => !/[?#]/.test(text), 'must have no query')
    .transform((text) => text.replace(/\/+$/, ''))
    .optional(),
  SVAA_HOLD: oneOf(HOLD_CHOICES).default('false'),
  SVAA_STOPPED_KEYS: z
    .string()
    .transform((text) => text.toLowerCase().split(/[ ,]+/).filter(Boolean))
    .pipe(z.array(z.guid('must be the ids of keys, with commas between them')))
    .default([]),
  SVAA_ARCHIVE_AFTER_DAYS: wholeNumber(0, 36_500).optional(),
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
      .map(({ path: keys, message }) => `${prefix}${keys.length > 0 ? `${keys.join('.')}: ` : ''}${message}`)
      .join('\n'),
  );
}

/** A variable that is empty is not set. */
const given = (env: Environment): Environment => Object.fromEntries(Object.entries(env).filter(([, value]) => value));

/** Undefined if the variable is not set. */
function readJsonFile(env: Environment, variable: string): unknown {
  const file = env[variable];
  try {
    return file ? JSON.parse(decode(readFileSync(file)).trim()) : undefined;
  } catch (error) {
    throw new ConfigurationError(`${variable}: ${messageOf(error)}`);
  }
}

/** The editions in the layout file, which holds one, or a list of them with the one in force last. */
export function readLayouts(env: Environment): Edition[] {
  const content = readJsonFile(env, 'SVAA_LAYOUT_FILE');
  if (content === undefined) return [];
  const edition = editionSchema(FLOWS);
  return [parse(Array.isArray(content) ? z.array(edition) : edition, content, 'SVAA_LAYOUT_FILE: ')].flat();
}

export function readScreeningConfig(env: Environment): { usualFactors: UsualFactors; thresholds: Thresholds } {
  return {
    usualFactors: parse(screeningVariables, given(env)).SVAA_FACTOR_RANGE,
    thresholds: parse(thresholdsSchema, readJsonFile(env, 'SVAA_SCREENING_FILE') ?? {}, 'SVAA_SCREENING_FILE: '),
  };
}

const s3Variables = z.object({
  AWS_ACCESS_KEY_ID: z.string('must be set for an archive in S3'),
  AWS_SECRET_ACCESS_KEY: z.string('must be set for an archive in S3'),
  AWS_SESSION_TOKEN: z.string().optional(),
  AWS_REGION: z
    .string()
    .regex(/^[\w-]+$/)
    .optional(),
  AWS_DEFAULT_REGION: z
    .string()
    .regex(/^[\w-]+$/)
    .default('us-east-1'),
  AWS_ENDPOINT_URL: url('http', 'https').optional(),
  AWS_ENDPOINT_URL_S3: url('http', 'https').optional(),
});

function readArchive(env: Environment): ArchiveSettings | undefined {
  const address = env.SVAA_ARCHIVE_URL;
  if (!address && env.SVAA_ARCHIVE_AFTER_DAYS)
    throw new ConfigurationError('SVAA_ARCHIVE_AFTER_DAYS: it needs SVAA_ARCHIVE_URL');
  if (!address) return undefined;
  if (/^file:\/\/\/[^?#]+$/.test(address)) return { kind: 'folder', root: path.resolve(fileURLToPath(address)) };
  const [, bucket, prefix = ''] = /^s3:\/\/([\w.-]+)(?:\/(.*?))?\/*$/.exec(address) ?? [];
  if (!bucket) throw new ConfigurationError('SVAA_ARCHIVE_URL: must be file:///folder or s3://bucket/prefix');
  const aws = parse(s3Variables, env);
  return {
    kind: 's3',
    bucket,
    prefix: prefix && `${prefix}/`,
    region: aws.AWS_REGION ?? aws.AWS_DEFAULT_REGION,
    endpoint: aws.AWS_ENDPOINT_URL_S3 ?? aws.AWS_ENDPOINT_URL,
    accessKeyId: aws.AWS_ACCESS_KEY_ID,
    secretAccessKey: aws.AWS_SECRET_ACCESS_KEY,
    sessionToken: aws.AWS_SESSION_TOKEN,
  };
}

export type Config = z.infer<typeof serviceVariables> &
  ReturnType<typeof readScreeningConfig> & { readonly layouts: Edition; readonly archive: ArchiveSettings | undefined };

export const readConfig = (env: Environment): Config => ({
  ...parse(serviceVariables, given(env)),
  ...readScreeningConfig(env),
  layouts: readLayouts(env).at(-1) ?? {},
  archive: readArchive(given(env)),
});

export function readClientConfig(env: Environment): { url: string; key: string } {
  const { SVAA_URL, SVAA_KEY } = parse(clientVariables, given(env));
  return { url: SVAA_URL, key: SVAA_KEY };
}
