import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { z } from 'zod';
import type { ArchiveSettings } from '../archive/object-store.js';
import { HOLD_CHOICES } from '../domain/hold.js';
import type { Edition } from '../flows/catalogue.js';
import { TEST_FLAGS } from '../flows/envelope.js';
import { participantId } from '../resources/common.js';
import { readArchive } from './archive.js';
import { readLayouts } from './layouts.js';
import { readScreeningConfig } from './screening.js';
import { type Environment, given, key, oneOf, parse, url, wholeNumber } from './variables.js';

const LOG_LEVELS = ['fatal', 'error', 'warn', 'info', 'debug', 'trace', 'silent'] as const;
const MOST_THREADS_BY_DEFAULT = 4;

const serviceVariables = z.object({
  DIRECT_URL: url('postgresql', 'postgres').optional(),
  SVAA_DB_CONNECTIONS: wholeNumber(1, 10_000).optional(),
  SVAA_PUBLIC_URL: url('http', 'https')
    .refine((text) => !/[?#]/.test(text), 'must have no query')
    .transform((text) => text.replace(/\/+$/, ''))
    .optional(),
  SVAA_HOLD: oneOf(HOLD_CHOICES).default('false'),
  SVAA_HOLD_AT_LEAST: oneOf(HOLD_CHOICES).default('false'),
  SVAA_STOPPED_KEYS: z
    .string()
    .transform((text) => text.toLowerCase().split(/[ ,]+/).filter(Boolean))
    .pipe(z.array(z.guid('must be the ids of keys, with commas between them')))
    .default([]),
  SVAA_ARCHIVE_AFTER_DAYS: wholeNumber(0, 36_500).optional(),
  DATABASE_URL: url('postgresql', 'postgres').optional(),
  REDIS_URL: url('redis', 'rediss').optional(),
  SVAA_DATA_DIR: z.string().optional(),
  SVAA_DB_PORT: wholeNumber(1024, 65_535).optional(),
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

export type Config = z.infer<typeof serviceVariables> &
  ReturnType<typeof readScreeningConfig> & {
    readonly layouts: readonly Edition[];
    readonly archive: ArchiveSettings | undefined;
  };

export const readConfig = (env: Environment): Config => ({
  ...parse(serviceVariables, given(env)),
  ...readScreeningConfig(env),
  layouts: readLayouts(env),
  archive: readArchive(given(env)),
});
