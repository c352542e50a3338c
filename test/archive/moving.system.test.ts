import { execFileSync } from 'node:child_process';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { until } from '../../tools/harness/svaa-process.js';
import { expectSameAnswersThroughout, objectsIn, settingFor, withArchivedRun } from '../helpers/archiving.js';
import { downloadAll, readFolder, unstamped } from '../helpers/bundles.js';
import { answer, command, ownService, read, statusOf, tempFolder } from '../helpers/service.js';

test('in a folder, archiving and restoring change no answer', async () => {
  await expectSameAnswersThroughout(settingFor(tempFolder()));
});

test('with the archive away, emptied or altered, what needs it fails with the cause, and new runs go out', async () => {
  const { api, folder, files } = await withArchivedRun();
  const [file] = await api.filesOf(1);
  const outcomes = async () => {
    const paths = [`files/${file.id}/content`, 'runs/1/files.zip', 'runs/1/volumes?supplier=ALFA&ccc=108'];
    const answers = await Promise.all(paths.map((each) => answer(api.call('GET', `/v1/${each}`))));
    return [...new Set(answers.map(({ status, body }) => `${status} ${/archive/i.test(body.detail)}`))];
  };
  renameSync(folder, `${folder}-away`);
  expect(await outcomes()).toEqual(['503 true']);
  expect(await api.submit(sampleBundle({ runNumber: 2, settlementCode: 'R1', readings: 1 }))).toMatchObject({
    state: 'published',
    verdict: 'sound',
  });
  await api.call('POST', '/v1/runs/2/archive');
  await until('the cause', async () => (await read(api, '/v1/runs/2')).archive.error);
  expect(Object.keys(await downloadAll(api, 2))).toHaveLength(15);
  writeBundle(folder, {});
  expect(await outcomes()).toEqual(['503 true']);
  execFileSync('cp', ['-a', `${folder}-away/.`, folder]);
  const pack = objectsIn(folder).find((name) => /\/1-.*\.pack$/.test(name));
  const bytes = readFileSync(pack);
  writeFileSync(
    pack,
    bytes.map((byte, at) => (at % 16 === 0 ? byte ^ 1 : byte)),
  );
  expect(await outcomes()).toEqual(['500 true']);
  writeFileSync(pack, bytes);
  expect(await downloadAll(api, 1)).toEqual(files);
});

test('an archived run can be reissued, and the script in the docs gets its files out', async () => {
  const { api, folder, files } = await withArchivedRun();
  const script = /```js\n([\s\S]*?)```/.exec(readFileSync('docs/archive-format.md', 'utf8'))[1];
  const work = writeBundle(tempFolder(), { 'extract.mjs': script });
  execFileSync(process.execPath, ['extract.mjs', objectsIn(folder).find((name) => name.endsWith('.json.gz')), 'out'], {
    cwd: work,
  });
  expect(readFolder(path.join(work, 'out'))).toEqual(files);
  await api.call('POST', '/v1/runs/1/reissue');
  await api.settled(1);
  const all = unstamped(await downloadAll(api, 1));
  for (const name of Object.keys(files)) expect(all[name.replace('.txt', '_v2.txt')]).toBe(all[name]);
});

test("prune lists, then purges for good, and leaves another installation's objects alone", async () => {
  const other = await withArchivedRun();
  const theirs = objectsIn(other.folder);
  const { api, folder, sql } = await withArchivedRun(other.folder);
  const [file] = await api.filesOf(1);
  const prune = (...flags) =>
    command(['prune', '--before', '2025-01-16', ...flags], { SVAA_URL: api.url, SVAA_KEY: api.key });
  expect((await prune()).stdout).toContain('Run 1');
  expect((await read(api, '/v1/storage')).archive).toMatchObject({
    runs: 1,
    bytes: objectsIn(folder)
      .filter((name) => !theirs.includes(name))
      .reduce((sum, name) => sum + readFileSync(name).length, 0),
  });
  expect((await prune('--yes')).status).toBe(0);
  expect([objectsIn(folder), (await read(api, '/v1/files')).files, await sql('SELECT FROM corrections')]).toEqual([
    theirs,
    [],
    [],
  ]);
  expect([
    await statusOf(api.call('GET', `/v1/files/${file.id}/content`)),
    await statusOf(api.sendBundle(sampleBundle())),
  ]).toEqual([410, 409]);
  expect((await read(api, '/v1/audit?run=1&changed=true')).entries.map(({ action }) => action)).toEqual(
    expect.arrayContaining(['run.purged', 'run.submitted']),
  );
  expect(await downloadAll(other.api, 1)).toEqual(other.files);
});

test('runs are archived by age, but not one that is held', async () => {
  const { api } = await ownService({ ...settingFor(tempFolder()), SVAA_ARCHIVE_AFTER_DAYS: '0' });
  await api.submit(sampleBundle({ runNumber: 2 }), '?hold=true');
  await api.submit(sampleBundle());
  await until('the move', async () => (await read(api, '/v1/runs/1')).archivedAt);
  expect((await read(api, '/v1/runs/2')).archive).toBeNull();
});
