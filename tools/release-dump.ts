// Writes test/releases/<commit>: a small database and its archive as this commit leaves it, and what its API then answered.
import { execFileSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { apiKeyList } from '../src/resources/access.js';
import { filePage } from '../src/resources/files.js';
import { run } from '../src/resources/runs.js';
import { sampleBundle } from '../src/sample/bundle.js';
import { ApiClient, succeeded } from './harness/api-client.js';
import { scratchFolder, writeBundle } from './harness/scratch.js';
import { postgresTool, startPostgres } from './harness/servers.js';
import { snapshotOf } from './harness/snapshot.js';
import { addressOf, SERVICE_DEFAULTS, svaa, until } from './harness/svaa-process.js';

const output = (command: string, ...args: string[]): string =>
  execFileSync(command, args, { encoding: 'utf8', maxBuffer: 1e8 });

/** Run 1 is published, reissued and archived, 2 withdrawn, 3 held, and 4 still queued. */
async function fill(
  api: ApiClient,
  stopWorker: () => Promise<unknown>,
): Promise<{ keys: string[]; cursors: string[] }> {
  const bundle = (runNumber: number): Record<string, string> => sampleBundle({ runNumber, readings: runNumber });
  const holders = [
    await api.withKey('admin'),
    await api.withKey('recipient', { role: 'X', id: 'ALFA' }),
    await api.withKey('submitter'),
    await api.withKey('admin'),
  ];
  await succeeded(
    api.call('DELETE', `/v1/api-keys/${(await api.expect(apiKeyList, 'GET', '/v1/api-keys')).keys.at(-1)?.id}`),
  );
  await api.load(bundle(1));
  await api.load(bundle(2));
  const { files, next } = await api.expect(filePage, 'GET', '/v1/files?limit=20');
  await succeeded(api.call('POST', `/v1/files/${files[0]?.id}/ack`));
  await succeeded(api.call('POST', '/v1/runs/2/withdraw', { reason: 'The wrong readings' }));
  await succeeded(api.call('POST', '/v1/runs/1/reissue', { flows: ['D0398'] }));
  await api.settled(1);
  await succeeded(api.call('POST', '/v1/runs/1/archive'));
  await until('the move', async () => (await api.expect(run, 'GET', '/v1/runs/1')).archivedAt);
  await api.load(bundle(3), '?hold=true');
  await stopWorker();
  await succeeded(api.sendRun(bundle(4)));
  return { keys: holders.map(({ key }) => key), cursors: ['', next] };
}

if (output('git', 'status', '--porcelain') !== '')
  throw new Error('Commit first, so that the dump can name the commit that made it.');
const folder = scratchFolder('dump');
const archive = path.join(folder, 'archive');
const postgres = await startPostgres(path.join(folder, 'postgres'));
const env = { ...SERVICE_DEFAULTS, DATABASE_URL: postgres.url, SVAA_ARCHIVE_URL: pathToFileURL(archive).href };
const [server, worker] = [svaa(['serve', '--no-worker'], env), svaa(['worker'], env)];
try {
  const url = await addressOf(server);
  const probes = await fill(new ApiClient(url), () => worker.stop());
  const dump = output(
    postgresTool('pg_dump'),
    '--no-owner',
    '--no-privileges',
    '--rows-per-insert=500',
    '--exclude-schema=bullmq',
    postgres.url,
  );
  const target = writeBundle(path.join('test/releases', output('git', 'rev-parse', '--short=12', 'HEAD').trim()), {
    'dump.sql': dump.replace(/^(--|\\).*\n|^\n/gm, ''),
    'answers.json': `${JSON.stringify({ probes, snapshot: await snapshotOf(url, probes) })}\n`,
  });
  cpSync(archive, path.join(target, 'archive'), { recursive: true });
  console.log(`Written to ${target}`);
} finally {
  await Promise.all([server.stop(), worker.stop()]);
  await postgres.stop();
  rmSync(folder, { recursive: true });
}
