import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { ApiClient } from '../../tools/harness/api-client.js';
import { postgresTool, startPostgres } from '../../tools/harness/servers.js';
import { addressOf, SERVICE_DEFAULTS } from '../../tools/harness/svaa-process.js';
import { downloadAll } from '../helpers/bundles.js';
import { background, read, tempFolder } from '../helpers/service.js';

async function serving(env, work) {
  const service = background(['serve'], { ...SERVICE_DEFAULTS, ...env });
  const result = await work(new ApiClient(await addressOf(service)));
  expect(await service.stop()).toBe(0);
  return result;
}

/** The steps of docs/archive.md. Run 2 comes after the backup, so the restore loses it. */
async function expectRestore(env, backUp, restore) {
  const verification = (api, query = '') => read(api, `/v1/audit/verification${query}`);
  const [files, kept] = await serving(env, async (api) => {
    await api.load(sampleBundle());
    return [await downloadAll(api, 1), await verification(api)];
  });
  backUp();
  const [{ next }, lost] = await serving(env, async (api) => {
    await api.load(sampleBundle({ runNumber: 2 }));
    return [await read(api, '/v1/files'), await verification(api)];
  });
  await serving(restore(), async (api) => {
    expect([await downloadAll(api, 1), (await read(api, '/v1/runs')).runs.length]).toEqual([files, 1]);
    await api.load(sampleBundle({ runNumber: 3 }));
    expect((await read(api, `/v1/files?after=${next}`)).files.map(({ runNumber }) => runNumber)).toEqual(
      Array(15).fill(3),
    );
    expect([
      await verification(api, `?head=${kept.head}`),
      await verification(api, `?head=${lost.head}`),
    ]).toMatchObject([{ ok: true }, { ok: false, fault: 'unknown-head' }]);
  });
}

test('the embedded database is restored from a copy of its folder, and a later cursor misses nothing', async () => {
  const folder = tempFolder();
  const tar = (...args) => execFileSync('tar', args, { cwd: folder });
  await expectRestore(
    { SVAA_DATA_DIR: path.join(folder, 'data') },
    () => tar('-czf', 'backup.tar.gz', '-C', 'data', 'postgres'),
    () => {
      execFileSync('mkdir', ['restored'], { cwd: folder });
      tar('-xzf', 'backup.tar.gz', '-C', 'restored');
      return { SVAA_DATA_DIR: path.join(folder, 'restored') };
    },
  );
});

test('an external database is restored from pg_dump, and a later cursor misses nothing', async () => {
  const folder = tempFolder();
  const postgres = await startPostgres(path.join(folder, 'postgres'));
  onTestFinished(() => postgres.stop());
  const tool = (name, ...args) => execFileSync(postgresTool(name), args, { cwd: folder });
  const restored = postgres.url.replace(/postgres$/, 'svaa_restored');
  await expectRestore(
    { DATABASE_URL: postgres.url },
    () => tool('pg_dump', '--format=custom', '--exclude-schema=bullmq', '--file=svaa.dump', postgres.url),
    () => {
      tool('psql', postgres.url, '-c', 'CREATE DATABASE svaa_restored');
      tool('pg_restore', '--exit-on-error', '--no-owner', `--dbname=${restored}`, 'svaa.dump');
      return { DATABASE_URL: restored };
    },
  );
});
