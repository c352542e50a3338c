import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { withFiles } from '../../src/offline/finding/find-files.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { expectedOf, readFolder } from '../helpers/bundles.js';
import { workbookOf, zipOf } from '../helpers/packing.js';
import { tempFolder } from '../helpers/service.js';

const [[NAME, FLOW]] = Object.entries(readFolder(expectedOf('worked-example')));
const LITTER = {
  'desktop.ini': '[.ShellClassInfo]',
  'Thumbs.db': 'x',
  '.DS_Store': 'x',
  SHA256SUMS: 'x',
  [`${NAME}:Zone.Identifier`]: '[ZoneTransfer]',
  [`${NAME}\uf03aZone.Identifier`]: '[ZoneTransfer]',
};

/** By its name within the folder: each file's text, or why it cannot be read. */
const found = (folder, options = {}) =>
  withFiles([folder], options, async (files) => {
    const read = async (file) => text(file.bytes());
    const entries = files.map(async (file) => [
      path.relative(folder, file.name),
      await read(file).catch((error) => error.fault.message),
    ]);
    return Object.fromEntries(await Promise.all(entries));
  });

test('finds plain, gzipped and zipped files by their bytes, and passes over litter', async () => {
  const zip = await zipOf({ 'run/a.txt': FLOW, 'b.gz': gzipSync(FLOW), '__MACOSX/run/._a.txt': 'x', SHA256SUMS: 'x' });
  expect(await found(writeBundle(tempFolder(), { ...LITTER, plain: FLOW, packed: gzipSync(FLOW), zip }))).toEqual({
    plain: FLOW,
    packed: FLOW,
    'zip/run/a.txt': FLOW,
    'zip/b.gz': FLOW,
  });
});

test('a zip may hold more files than a bundle may', async () => {
  const zip = await zipOf(Object.fromEntries(Array.from({ length: 1001 }, (_, i) => [`file${i}`, ''])));
  expect(await withFiles([writeBundle(tempFolder(), { zip })], {}, async (files) => files.length)).toBe(1001);
});

test('names a subfolder that it leaves out, and takes each in once when asked to', async () => {
  const folder = tempFolder();
  writeBundle(path.join(folder, 'january'), { a: FLOW });
  symlinkSync(folder, path.join(folder, 'january', 'loop'));
  const notes = [];
  expect(await found(folder, { onNote: (note) => notes.push(note) })).toEqual({});
  expect(notes).toEqual([expect.stringMatching(/january is a subfolder.*--recursive/)]);
  expect(await found(folder, { recursive: true })).toEqual({ 'january/a': FLOW });
});

test('a file that cannot be unpacked or opened is found, and says why when it is read', async () => {
  const folder = writeBundle(tempFolder(), {
    'cut.gz': gzipSync(FLOW).subarray(0, -20),
    'cut.zip': (await zipOf({ a: FLOW })).subarray(0, -20),
  });
  symlinkSync(path.join(folder, 'gone'), path.join(folder, 'link'));
  expect(await found(folder)).toEqual({
    'cut.gz': expect.stringContaining('the gzip file is damaged or cut short'),
    'cut.zip': expect.stringContaining('the zip is damaged or cut short'),
    link: 'it cannot be read: no such file or directory',
  });
});

test('tells flows, even damaged ones, from JSON and from other files', async () => {
  const folder = writeBundle(tempFolder(), {
    a: FLOW,
    b: `\ufeff${FLOW}`,
    c: FLOW.slice(FLOW.indexOf('\n') + 1),
    d: '\ufeff [{}]',
    'e.csv': 'a,b\n',
    'f.xlsx': await workbookOf('a,b\n'),
    [NAME]: '',
  });
  expect(await withFiles([folder], {}, async (files) => files.map(({ kind }) => kind).join(' '))).toBe(
    'flow flow flow flow json other other',
  );
});

test("a file takes the layouts of its own inbox, whether it is named, in a subfolder or zipped, and not another's", async () => {
  const [root, layouts] = [tempFolder(), { '.svaa-layouts.json': '[{ "D0397": { "version": "007" } }]' }];
  const inbox = writeBundle(path.join(root, 'inbox'), { ...layouts, a: FLOW });
  writeBundle(path.join(inbox, 'old'), { b: FLOW });
  writeBundle(root, {
    other: FLOW,
    zip: await zipOf({ 'in/.svaa-layouts.json': layouts['.svaa-layouts.json'], 'in/c': FLOW, out: FLOW }),
  });
  const knowing = (paths) =>
    withFiles(paths, { recursive: true }, async (files) =>
      files
        .filter(({ catalogue }) => catalogue.layoutsToRead('D0397').some(({ version }) => version === '007'))
        .map(({ name }) => path.basename(name)),
    );
  expect([await knowing([root]), await knowing([path.join(inbox, 'a')])]).toEqual([['a', 'b', 'c'], ['a']]);
  writeBundle(inbox, { '.svaa-layouts.json': '{' });
  await expect(knowing([inbox])).rejects.toThrow(/\.svaa-layouts\.json: it is not a layout file/);
});
