import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { reservePort } from './ports.js';
import { Server } from './servers.js';
import { Child, NO_AWS_LOOK_UPS, until, type Variables } from './svaa-process.js';

const KEYS = { accessKeyId: 'svaa-test', secretAccessKey: 'a-secret-for-tests-only' };

export const BUCKET = 'settlement';
const REGION = 'eu-west-2';

export interface S3Server {
  readonly server: Server;
  readonly client: S3Client;
  readonly settings: Variables;
}

/** The settings that lead the service to an S3 server on loopback, with keys, so that nothing is looked up. */
export const s3Settings = (url: string): Variables => ({
  ...NO_AWS_LOOK_UPS,
  SVAA_ARCHIVE_URL: `s3://${BUCKET}/svaa`,
  AWS_ENDPOINT_URL: url,
  AWS_REGION: REGION,
  AWS_ACCESS_KEY_ID: KEYS.accessKeyId,
  AWS_SECRET_ACCESS_KEY: KEYS.secretAccessKey,
});

/** Starts SeaweedFS, from conda-forge, with one bucket. */
export async function startS3(folder: string): Promise<S3Server> {
  mkdirSync(folder);
  const credentials = [{ accessKey: KEYS.accessKeyId, secretKey: KEYS.secretAccessKey }];
  writeFileSync(
    path.join(folder, 's3.json'),
    JSON.stringify({ identities: [{ name: 'svaa', credentials, actions: ['Admin'] }] }),
  );
  const ports: Record<string, number> = {};
  for (const part of ['master', 'volume', 'filer', 's3'])
    for (const port of ['port', 'port.grpc']) ports[`${part}.${port}`] = await reservePort();
  const args = [
    'server',
    '-s3',
    `-dir=${folder}`,
    '-ip=127.0.0.1',
    '-ip.bind=127.0.0.1',
    '-s3.ip.bind=127.0.0.1',
    '-s3.config=s3.json',
    '-s3.port.iceberg=0',
    '-master.telemetry=false',
    '-master.peers=none',
    '-master.volumeSizeLimitMB=1024',
    '-volume.max=40',
    '-volume.preStopSeconds=0',
    ...Object.entries(ports).map(([name, port]) => `-${name}=${port}`),
  ];
  const url = `http://127.0.0.1:${ports['s3.port']}`;
  const server = await new Server(
    url,
    () => new Child('weed', args, { HOME: folder }, { cwd: folder }),
    /S3 API Server/,
  ).start();
  Object.assign(process.env, NO_AWS_LOOK_UPS, { AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true' });
  const client = new S3Client({ endpoint: url, region: REGION, credentials: { ...KEYS }, forcePathStyle: true });
  await until('the bucket', () => client.send(new CreateBucketCommand({ Bucket: BUCKET })).catch(() => undefined));
  return { server, client, settings: s3Settings(url) };
}
