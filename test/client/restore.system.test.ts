import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, inject, test } from 'vitest';
import { pull } from '../../src/index.js';
import { sampleBundle } from '../../src/sample/bundle.js';
import { query } from '../../tools/harness/scratch.js';
import { downloadAll, readFolder } from '../helpers/bundles.js';
import { envOf } from '../helpers/pulling.js';
import { command, freshDatabase, ownService, read, startService, supplier, tempFolder } from '../helpers/service.js';

const RUN_2 = sampleBundle({ runNumber: 2 });
const OTHER_RUN_2 = sampleBundle({ runNumber: 2, readings: 1 });
const ofRun2 = (out) => Object.keys(readFolder(out)).filter((name) => /_SF_2[._]/.test(name));

/** The backup has run 1. Run 2 is pulled after it, and is lost. `beforeLoss` may do more that is lost. */
async function restoredAfterRun2({ format, beforeLoss } = {}) {
  const [url, out] = [await freshDatabase(), tempFolder()];
  const first = await startService({ DATABASE_URL: url });
  await first.api.load(sampleBundle());
  const { key } = await first.api.withKey('recipient', supplier('ALFA'));
  await first.close();
  const name = url.split('/').at(-1);
  await query(inject('postgres'), `CREATE DATABASE ${name}_backup TEMPLATE ${name}`);

  const lost = await startService({ DATABASE_URL: url });
  await lost.api.load(RUN_2);
  const pullLost = () => pull({ url: lost.api.url, key, out, format });
  await pullLost();
  await beforeLoss?.(lost.api);
  await pullLost();
  const [{ last }] = await lost.sql('SELECT max(id) AS last FROM files');
  await lost.close();

  const { api, sql } = await ownService({ DATABASE_URL: `${url}_backup` });
  // A real restore takes long enough for the clock, which file ids follow, to pass those that were lost.
  await sql(`UPDATE counters SET value = $1 WHERE name = 'file_id'`, [last]);
  const alfa = new api.constructor(api.url, key);
  const pulled = () => command(['pull', '--out', out, '--format', format ?? 'pool'], envOf(alfa));
  return { api, alfa, out, pulled };
}

function asVersion11LeftIt(out) {
  const file = path.join(out, '.svaa-pull.json');
  const places = Object.entries(JSON.parse(readFileSync(file, 'utf8')));
  writeFileSync(file, JSON.stringify(Object.fromEntries(places.map(([id, { after, done }]) => [id, { after, done }]))));
}

test.each([
  ['pool', false],
  ['zhv', true],
])(
  'a run that is sent again is not announced again, and can be withdrawn (%s, from 1.1: %s)',
  async (format, isOld) => {
    const { api, alfa, out, pulled } = await restoredAfterRun2({ format });
    if (isOld) asVersion11LeftIt(out);
    const before = readFolder(out);
    await api.load(RUN_2);
    expect(await pulled()).toMatchObject({ status: 0, stdout: '' });
    expect([readFolder(out), (await read(alfa, '/v1/files?run=2&acknowledged=true')).files.length]).toEqual([
      before,
      5,
    ]);
    await api.call('POST', '/v1/runs/2/withdraw');
    await api.load(sampleBundle({ runNumber: 3 }));
    expect(await pulled()).toMatchObject({ status: 0, stderr: expect.stringContaining('5 new files, 5 withdrawn') });
    expect(ofRun2(out).filter((name) => name.endsWith('.txt'))).toEqual([]);
  },
);

test('that holds for files that a loader has moved away, and their withdrawal is reported', async () => {
  const { api, out, pulled } = await restoredAfterRun2();
  for (const name of ofRun2(out)) rmSync(path.join(out, name));
  await api.load(RUN_2);
  expect([await pulled(), ofRun2(out)]).toMatchObject([{ status: 0, stdout: '' }, []]);
  await api.call('POST', '/v1/runs/2/withdraw');
  expect((await pulled()).stderr.match(/Stop using any copy/g)).toHaveLength(5);
});

const reissueD0400 = (api) => api.call('POST', '/v1/runs/2/reissue', { flows: ['D0400'] }).then(() => api.settled(2));

test('a run that is sent again and withdrawn between two pulls is set aside, with a reissue that was lost', async () => {
  const { api, out, pulled } = await restoredAfterRun2({ beforeLoss: reissueD0400 });
  await api.load(RUN_2);
  await api.call('POST', '/v1/runs/2/withdraw');
  expect(await pulled()).toMatchObject({ status: 0, stderr: expect.stringContaining('0 new files, 6 withdrawn') });
  const { stdout } = await command(['convert', out, '--to', 'csv', '--flow', 'D0400', '--current', '--plain']);
  expect(new Set(stdout.match(/^2025-01-15,SF,\d+/gm))).toEqual(new Set(['2025-01-15,SF,1']));
});

test('a run that comes back with other figures replaces the lost one, which is kept out of the way', async () => {
  const { api, alfa, out, pulled } = await restoredAfterRun2({ beforeLoss: reissueD0400 });
  const before = readFolder(out);
  await api.load(OTHER_RUN_2);
  const { status, stdout, stderr } = await pulled();
  const name = 'D0400_X_ALFA_20250115_SF_2.txt';
  expect([status, stdout, stderr]).toEqual([0, expect.stringContaining(name), expect.stringContaining('Stop using')]);
  expect(readFolder(out)[name]).toBe((await downloadAll(alfa, 2))[name]);
  expect(ofRun2(out)).toHaveLength(5);
  const kept = readdirSync(out).find((each) => each.startsWith(`.${name}.`));
  expect(readFileSync(path.join(out, kept), 'utf8')).toBe(before[name]);
});

test('a run whose withdrawal was lost too stands again, until that is repeated', async () => {
  const { api, alfa, out, pulled } = await restoredAfterRun2({
    beforeLoss: (api) => api.call('POST', '/v1/runs/2/withdraw'),
  });
  await api.load(RUN_2);
  expect((await pulled()).stderr).toContain('5 new files');
  expect(ofRun2(out)).toEqual(Object.keys(await downloadAll(alfa, 2)));
  await api.call('POST', '/v1/runs/2/withdraw');
  expect((await pulled()).stderr).toContain('5 withdrawn');
});

test("another installation's file is left alone, even if it has the same figures as one that came from ours", async () => {
  const { api, out, pulled } = await restoredAfterRun2();
  const other = await ownService();
  await other.api.load(RUN_2);
  const name = 'D0400_X_ALFA_20250115_SF_2.txt';
  const foreign = (await downloadAll(other.api, 2))[name];
  writeFileSync(path.join(out, name), foreign);
  await api.load(RUN_2);
  expect(await pulled()).toMatchObject({ status: 1, stderr: expect.stringContaining('neither was touched') });
  await api.call('POST', '/v1/runs/2/withdraw');
  expect(await pulled()).toMatchObject({ status: 0, stderr: expect.stringContaining('4 withdrawn') });
  expect(readFolder(out)[name]).toBe(foreign);
});
