import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { AwsClient } from 'aws4fetch';
import { freePort } from '../../src/store/embedded/cluster.js';
import { Server } from './servers.js';
import type { Variables } from './svaa-process.js';
import { Child, until } from './svaa-process.js';

const KEYS = { accessKeyId: 'svaa-test', secretAccessKey: 'a-secret-for-tests-only' };

/** SeaweedFS, from conda-forge, with one bucket. `settings` gives the service its address and keys, so nothing is looked up. */
export async function startS3(folder: string): Promise<{ server: Server; settings: Variables }> {
  mkdirSync(folder);
  const credentials = [{ accessKey: KEYS.accessKeyId, secretKey: KEYS.secretAccessKey }];
  writeFileSync(
    path.join(folder, 's3.json'),
    JSON.stringify({ identities: [{ name: 'svaa', credentials, actions: ['Admin'] }] }),
  );
  const ports: Record<string, number> = {};
  for (const part of ['master', 'volume', 'filer', 's3'])
    for (const port of ['port', 'port.grpc']) ports[`${part}.${port}`] = await freePort();
  const args = [
    ...[
      'server',
      '-s3',
      `-dir=${folder}`,
      '-ip=127.0.0.1',
      '-ip.bind=127.0.0.1',
      '-s3.ip.bind=127.0.0.1',
      '-s3.config=s3.json',
      '-s3.port.iceberg=0',
    ],
    ...[
      '-master.telemetry=false',
      '-master.peers=none',
      '-master.volumeSizeLimitMB=1024',
      '-volume.max=40',
      '-volume.preStopSeconds=0',
    ],
    ...Object.entries(ports).map(([name, port]) => `-${name}=${port}`),
  ];
  const url = `http://127.0.0.1:${ports['s3.port']}`;
  const server = await new Server(
    url,
    () => new Child('weed', args, { HOME: folder }, { cwd: folder }),
    /S3 API Server/,
  ).start();
  const client = new AwsClient({ ...KEYS, service: 's3', region: 'eu-west-2', retries: 0 });
  await until(
    'the bucket',
    async () => (await client.fetch(`${url}/settlement`, { method: 'PUT' }).catch(() => undefined))?.ok,
  );
  const settings = {
    SVAA_ARCHIVE_URL: 's3://settlement/svaa',
    AWS_ENDPOINT_URL: url,
    AWS_REGION: 'eu-west-2',
    AWS_ACCESS_KEY_ID: KEYS.accessKeyId,
    AWS_SECRET_ACCESS_KEY: KEYS.secretAccessKey,
  };
  return { server, settings };
}
