import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import type { ArchiveSettings } from '../archive/object-store.js';
import { ConfigurationError } from '../support/errors.js';
import { type Environment, parse, url } from './variables.js';

const s3Variables = z.object({
  AWS_ACCESS_KEY_ID: z.string().optional(),
  AWS_SECRET_ACCESS_KEY: z.string().optional(),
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

export function readArchive(env: Environment): ArchiveSettings | undefined {
  const address = env.SVAA_ARCHIVE_URL;
  if (!address && env.SVAA_ARCHIVE_AFTER_DAYS)
    throw new ConfigurationError('SVAA_ARCHIVE_AFTER_DAYS: it needs SVAA_ARCHIVE_URL');
  if (!address) return undefined;
  if (/^file:\/\/\/[^?#]+$/.test(address)) return { kind: 'folder', root: path.resolve(fileURLToPath(address)) };
  const [, bucket, prefix = ''] = /^s3:\/\/([\w.-]+)(?:\/(.*?))?\/*$/.exec(address) ?? [];
  if (!bucket) throw new ConfigurationError('SVAA_ARCHIVE_URL: must be file:///folder or s3://bucket/prefix');
  const aws = parse(s3Variables, env);
  const {
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secretAccessKey,
    AWS_SESSION_TOKEN: sessionToken,
  } = aws;
  if (!accessKeyId !== !secretAccessKey)
    throw new ConfigurationError('AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY: set both, or neither to use a role');
  return {
    kind: 's3',
    bucket,
    prefix: prefix && `${prefix}/`,
    region: aws.AWS_REGION ?? aws.AWS_DEFAULT_REGION,
    endpoint: aws.AWS_ENDPOINT_URL_S3 ?? aws.AWS_ENDPOINT_URL,
    credentials: accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined,
  };
}
