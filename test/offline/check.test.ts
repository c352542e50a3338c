import path from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { checkFlows } from '../../src/index.js';
import { oneTable } from '../../src/offline/convert.js';
import { withFiles } from '../../src/offline/finding/find-files.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { expectedOf, readFolder, resealed } from '../helpers/bundles.js';
import { asUserFile } from '../helpers/flow-files.js';
import { zipOf } from '../helpers/packing.js';
import { command, tempFolder } from '../helpers/service.js';

const FILES = readFolder(expectedOf('worked-example'));
const NAME = 'D0400_X_ALFA_20250115_SF_1.txt';
const D0400 = FILES[NAME];
/** It is sound by itself, and comes from another sender. */
const RIVAL = resealed(D0400.replace('|EVAS|', '|CAPG|').replace('Eastern', 'Western'));

const folderOf = (files) => writeBundle(tempFolder(), files);
const faultsOf = async (files) =>
  (await checkFlows(folderOf(files))).files.flatMap(({ faults }) =>
    faults.map((fault) => `${path.basename(fault.file)}: ${fault.message}`),
  );
const tableOf = (files, flow = 'D0400', notes = []) =>
  withFiles([folderOf(files)], {}, (found) => text(oneTable(found, { flow, onNote: (note) => notes.push(note) })));

test('checks the files of a zip against a gzipped one beside it', async () => {
  const { [NAME]: _, ...others } = FILES;
  const zipped = { 'files.zip': await zipOf({ ...others, SHA256SUMS: '' }), 'desktop.ini': '' };
  expect((await checkFlows(folderOf({ ...zipped, 'a.gz': gzipSync(D0400) }))).files).toMatchObject(
    Array(4).fill({ known: true, faultCount: 0 }),
  );
  const renamed = gzipSync(resealed(D0400.replace('Eastern', 'Western')));
  expect(await faultsOf({ ...zipped, 'a.gz': renamed })).toContainEqual(expect.stringContaining('has Western'));
});

test('a gzip file that is cut short is a fault, and the others are still checked', async () => {
  expect(await faultsOf({ ...FILES, [NAME]: gzipSync(D0400).subarray(0, -9) })).toEqual([
    expect.stringMatching(/^D0400.*the gzip file is damaged or cut short/),
  ]);
});

test('two different files for one run are one fault that names both, whoever sent them', async () => {
  const both = expect.stringMatching(
    /theirs: it and .*D0400_X_ALFA_20250115_SF_1.txt both claim to be the D0400 of run 1/,
  );
  expect(await faultsOf({ ...FILES, theirs: RIVAL })).toEqual([both]);
  await expect(tableOf({ ...FILES, theirs: RIVAL })).rejects.toMatchObject({ message: both });
});

test('a copy in another envelope, with other line ends, is no rival and is converted once', async () => {
  const [files, notes] = [{ ...FILES, copy: asUserFile(D0400).replaceAll('\n', '\r\n') }, []];
  expect(await faultsOf(files)).toEqual([]);
  expect(await tableOf(files, 'D0400', notes)).toBe(await tableOf(FILES));
  expect(notes).toEqual(['Left out as a copy of another: 1 file.']);
});

test('a reissue supersedes, even where the id of its event looks like one', async () => {
  expect(await tableOf({ ...FILES, [NAME.replace('.txt', '_v2.txt.gz')]: gzipSync(RIVAL) })).not.toContain('Eastern');
  const start = 'D0401_X_ALFA_20190809_R1_2_';
  const first = resealed(readFolder(expectedOf('demand-control'))[`${start}DCE00201.txt`].replace('DCE00201', 'E-v2'));
  const second = resealed(first.replaceAll('Eastern', 'Western'));
  const table = await tableOf({ [`${start}E_v2.txt`]: first, [`${start}E_v2_v2.txt`]: second }, 'D0401');
  expect([table.includes('Eastern'), table.includes('Western')]).toEqual([false, true]);
});

test('a file that is wrong by itself comes before the sound one that disagrees with it', async () => {
  const faults = await faultsOf({ ...FILES, [NAME]: D0400.replace('600.0000', '601.0000') });
  expect(faults[0]).toMatch(/^D0400/);
});

test('an extra field in D0400 blames no other file, and the summary counts the files whose envelope alone was checked', async () => {
  const unknown = resealed(D0400.replace('D0400001', 'D0402001'));
  const extra = resealed(D0400.replace(/^SEZ.*/gm, '$&|N'));
  const { status, stderr } = await command(['check', folderOf({ ...FILES, [NAME]: extra, unknown })]);
  expect([status, stderr.match(/D039\d_/)]).toEqual([1, null]);
  expect(stderr).toMatch(/svaa layouts.*\n1 of 5 files failed the check. Of 1 file, only the envelope was checked.\n$/);
});
