import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { writeBundle } from '../../tools/harness/scratch.js';
import { inputOf, scenario } from '../helpers/bundles.js';
import { caseOf, checkOnDisk, folderOf } from '../helpers/on-disk.js';
import { zipOf } from '../helpers/packing.js';

const FILES = scenario('worked-example');
const PLAIN = await checkOnDisk(inputOf('worked-example'));
const checkZip = async (bytes) => checkOnDisk(`${folderOf({ 'run.zip': await bytes })}/run.zip`);
const under = (folder) => Object.fromEntries(Object.entries(FILES).map(([name, text]) => [`${folder}/${name}`, text]));

test.each(['zip-root-entry.zip', 'zip-padded.zip', 'zip-two-folders-deep.zip'])(
  '%s is the worked example',
  async (name) => {
    expect(await checkOnDisk(caseOf(name))).toEqual(PLAIN);
  },
);

test('a bundle is found two folders down on disk too', async () => {
  const folder = folderOf({});
  writeBundle(`${folder}/run 1/run 1`, FILES);
  expect(await checkOnDisk(folder)).toEqual(PLAIN);
});

test('a zip of two bundles is refused, and the refusal says what it holds', async () => {
  expect((await checkZip(zipOf({ ...under('a'), ...under('b') }))).errors).toMatchObject([
    { file: 'run.zip', message: expect.stringContaining('a/run.json and b/run.json') },
  ]);
});

test('a zip with other data after its end is refused', async () => {
  const bytes = Buffer.concat([await zipOf(FILES), Buffer.from('PK\x03\x04 half of another')]);
  expect((await checkZip(bytes)).errors[0].message).toContain('other data follows its end');
});

test("a year's zip of takes is read inside a bundle's zip, under any name", async () => {
  const { 'takes.csv': _, ...rest } = FILES;
  const year = readFileSync(caseOf('agv-year-zip/AGV_2025.zip'));
  expect(await checkZip(zipOf({ ...rest, 'from elexon.zip': year }))).toEqual(PLAIN);
});
