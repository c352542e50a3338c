import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { ZipFile } from 'yazl';
import { MIB } from '../../src/support/bytes.js';
import { scenario } from '../helpers/bundles.js';
import { checkOnDisk, folderOf } from '../helpers/on-disk.js';
import { unzipped, workbookWith, zipOf } from '../helpers/packing.js';

const FILES = scenario('worked-example');
const bytesWritten = () => Number(/^wchar: (\d+)/m.exec(readFileSync('/proc/self/io', 'utf8'))[1]);

/** It packs nothing, so it is as large as its files, and shrinks to nothing inside another zip. */
function storedZipOf(files) {
  const zip = new ZipFile();
  for (const [name, content] of Object.entries(files)) zip.addBuffer(Buffer.from(content), name, { compress: false });
  zip.end();
  return buffer(zip.outputStream);
}

test('zips inside a zip that are not read share 64 MiB to be looked into, however many they are', async () => {
  const [large, small] = [
    await storedZipOf({ x: Buffer.alloc(70 * MIB) }),
    await storedZipOf({ x: Buffer.alloc(20 * MIB) }),
  ];
  const inner = Object.fromEntries([large, small, small, small, small, small].map((zip, i) => [`${i}.zip`, zip]));
  const folder = folderOf({ 'run.zip': await zipOf({ ...FILES, ...inner }) });
  const before = bytesWritten();
  const { warnings } = await checkOnDisk(`${folder}/run.zip`);
  expect(bytesWritten() - before).toBeLessThan(64 * MIB);
  expect(warnings.map(({ file }) => file)).toEqual(Object.keys(inner));
});

test('a workbook that loses to a CSV file is not unpacked', async () => {
  const parts = await unzipped(await workbookWith([]));
  const workbook = await storedZipOf({ ...parts, picture: Buffer.alloc(20 * MIB) });
  const folder = folderOf({ 'run.zip': await zipOf({ ...FILES, 'volumes.xlsx': workbook }) });
  const before = bytesWritten();
  expect((await checkOnDisk(`${folder}/run.zip`)).warnings).toMatchObject([{ file: 'volumes.xlsx' }]);
  expect(bytesWritten() - before).toBeLessThan(MIB);
});

test('the files of every zip in an upload count against its one limit', async () => {
  const { 'takes.csv': _, ...rest } = FILES;
  const month = Buffer.concat([Buffer.from('AAA|C0291002|\n'), Buffer.alloc(110 * MIB, '\n')]);
  const year = await zipOf({ month });
  const years = Object.fromEntries(Array.from({ length: 20 }, (_, i) => [`${i}.zip`, year]));
  const folder = folderOf({ 'run.zip': await zipOf({ ...rest, ...years }) });
  expect((await checkOnDisk(`${folder}/run.zip`)).errors).toMatchObject([
    { code: 'limit-exceeded', message: expect.stringContaining("2 GiB for one run's upload") },
  ]);
});

test("an upload's zips of takes share one limit on their number of files", async () => {
  const { 'takes.csv': _, ...rest } = FILES;
  const days = await zipOf(Object.fromEntries(Array.from({ length: 600 }, (_, day) => [day, 'AAA|C0291002|\n'])));
  expect((await checkOnDisk(folderOf({ ...rest, 'a.zip': days, 'b.zip': days }))).errors).toMatchObject([
    { file: 'b.zip', code: 'limit-exceeded' },
  ]);
});
