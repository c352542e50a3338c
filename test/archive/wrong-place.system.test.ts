import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { query } from '../../tools/harness/scratch.js';
import { until } from '../../tools/harness/svaa-process.js';
import {
  archiveStatus,
  failedMove,
  move,
  objectsIn,
  purge,
  settingFor,
  withArchivedRun,
} from '../helpers/archiving.js';
import { downloadAll } from '../helpers/bundles.js';
import { answer, freshDatabase, ownService, read, startService, statusOf, tempFolder } from '../helpers/service.js';

const RELEASE_1_1 = 'test/releases/ad18cece6414';

/** Leaves an empty folder, as an unmounted volume does. It gives the function that mounts the volume again. */
function unmount(folder) {
  renameSync(folder, `${folder}-volume`);
  mkdirSync(folder);
  return () => {
    rmSync(folder, { recursive: true });
    renameSync(`${folder}-volume`, folder);
  };
}

function copyOf(folder) {
  const copy = tempFolder();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

const isAway = async (api) => (await archiveStatus(api)).isAway;
const apiAt = async ({ address }, folder) =>
  (await ownService({ DATABASE_URL: address.url, ...settingFor(folder) }, false)).api;
const downloadStatus = async (api, runNumber) =>
  statusOf(api.call('GET', `/v1/files/${(await api.filesOf(runNumber))[0].id}/content`));

async function archiveAnother(api, runNumber) {
  await api.submit(sampleBundle({ runNumber }));
  await move(api, runNumber, 'archive');
}

test('with its volume unmounted the archive is away, nothing is moved or erased, and all else goes on', async () => {
  const { api, db, folder, files } = await withArchivedRun();
  await archiveAnother(api, 2);
  const mount = unmount(folder);
  await api.submit(sampleBundle({ runNumber: 3 }));
  expect(await failedMove(api, 3, 'archive')).toMatch(/does not hold run 2/);
  expect([await purge(api, 2), objectsIn(folder)]).toEqual([false, []]);
  expect([await downloadStatus(api, 1), await downloadStatus(api, 3)]).toEqual([503, 200]);
  expect(await archiveStatus(api)).toMatchObject({ isAway: true, error: expect.stringMatching(/does not hold run 1/) });
  expect(await read(api, '/metrics')).toContain('\nsvaa_archive_away 1\n');
  const started = await apiAt(db, folder);
  await until('readiness', async () => (await statusOf(started.call('GET', '/health/ready'))) === 200);

  mount();
  await move(api, 3, 'archive');
  await until('the erasure', () => !objectsIn(folder).some((name) => name.includes('/2-')));
  expect([await downloadAll(api, 1), await downloadStatus(api, 3)]).toEqual([files, 200]);
  expect(await read(api, '/metrics')).toContain('\nsvaa_archive_away 0\n');
});

test('a worker with a mistyped address moves nothing, and leaves the run to another', async () => {
  const [folder, typo] = [tempFolder(), tempFolder()];
  const first = await startService(settingFor(folder));
  const DATABASE_URL = first.db.address.url;
  await archiveAnother(first.api, 1).finally(() => first.close());
  const { api } = await ownService({ DATABASE_URL, ...settingFor(typo) });
  await api.submit(sampleBundle({ runNumber: 2 }));
  expect(await failedMove(api, 2, 'archive')).toMatch(/does not hold run 1/);
  const right = await ownService({ DATABASE_URL, ...settingFor(folder) });
  // Either worker may take the chore, so it is asked for again in place of waiting out each back-off.
  await until(
    'the move',
    async () => (await answer(api.call('POST', '/v1/runs/2/archive'))).body.archivedAt,
    60_000,
    300,
  );
  expect([await downloadStatus(right.api, 2), objectsIn(typo)]).toEqual([200, []]);
});

test('a whole copy in a new place is the archive; an older copy, a missing folder and no address are not', async () => {
  const { api, db, folder, files } = await withArchivedRun();
  const older = await apiAt(db, copyOf(folder));
  await archiveAnother(api, 2);
  const whole = await apiAt(db, copyOf(folder));
  expect([await isAway(whole), await downloadAll(whole, 1)]).toEqual([false, files]);
  expect([await isAway(older), await downloadStatus(older, 1), await downloadStatus(older, 2)]).toEqual([
    true,
    200,
    503,
  ]);
  const missing = path.join(tempFolder(), 'missing');
  expect([await isAway(await apiAt(db, missing)), existsSync(missing)]).toEqual([true, false]);
  expect(await isAway((await ownService({ DATABASE_URL: db.address.url }, false)).api)).toBe(true);
});

test('the archive is still told from an empty folder once its newest run is purged, and its last restored or purged', async () => {
  const { api, folder } = await withArchivedRun();
  const expectToldApart = async () => {
    const mount = unmount(folder);
    const whileUnmounted = await isAway(api);
    mount();
    expect([whileUnmounted, await isAway(api)]).toEqual([true, false]);
  };
  await archiveAnother(api, 2);
  expect(await purge(api, 2)).toBe(true);
  await expectToldApart();
  await move(api, 1, 'restore');
  await expectToldApart();
  const mount = unmount(folder);
  expect(await purge(api, 1)).toBe(false);
  mount();
  await until('the erasure', () => objectsIn(folder).length === 0);
  await archiveAnother(api, 3);
});

test('the archive that release 1.1 made is recognised, also by a backup that is older than it', async () => {
  const folder = copyOf(path.join(RELEASE_1_1, 'archive'));
  const restoreBackup = async () => {
    const DATABASE_URL = await freshDatabase();
    await query(DATABASE_URL, readFileSync(path.join(RELEASE_1_1, 'dump.sql'), 'utf8'));
    return ownService({ DATABASE_URL, ...settingFor(folder) });
  };
  const { api, db } = await restoreBackup();
  expect([await isAway(api), await isAway(await apiAt(db, tempFolder()))]).toEqual([false, true]);
  await archiveAnother(api, 20);
  const restored = (await restoreBackup()).api;
  await archiveAnother(restored, 20);

  // The backup's newest run is purged after it was taken. The manual's steps then lead on.
  await purge(api, 1);
  const again = (await restoreBackup()).api;
  expect([await isAway(again), await purge(again, 1)]).toEqual([true, false]);
  await again.call('POST', '/v1/storage/adopt?confirm=true');
  await archiveAnother(again, 20);
  for (const each of [api, restored, again]) expect(await downloadStatus(each, 20)).toBe(200);
});

test('after a loss, an admin adopts what is left, and a run that turns up can be put back', async () => {
  const { api, folder, files } = await withArchivedRun();
  const backup = copyOf(folder);
  await archiveAnother(api, 2);
  const adopt = async (query = '') => (await answer(api.call('POST', `/v1/storage/adopt${query}`))).body;
  rmSync(folder, { recursive: true });
  expect((await adopt('?confirm=true')).status).toBe(503);
  mkdirSync(folder);
  expect([await adopt(), await isAway(api)]).toEqual([{ lostRuns: [1, 2], isAdopted: false }, true]);
  expect(await adopt('?confirm=true')).toEqual({ lostRuns: [1, 2], isAdopted: true });
  expect(await archiveStatus(api)).toMatchObject({ isAway: false, lostRuns: 2, bytes: 0 });
  expect((await read(api, '/v1/audit?action=archive.adopted')).entries).toHaveLength(1);
  expect([await downloadStatus(api, 1), await purge(api, 2)]).toEqual([500, true]);
  await archiveAnother(api, 3);

  cpSync(backup, folder, { recursive: true });
  expect([(await adopt('?confirm=true')).lostRuns, (await archiveStatus(api)).lostRuns]).toEqual([[], 0]);
  expect(await downloadAll(api, 1)).toEqual(files);
});
