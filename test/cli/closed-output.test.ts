// A reader such as `head` closes standard output when it has seen enough.

import { expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { svaa } from '../../tools/harness/svaa-process.js';
import { expectedOf, readFolder } from '../helpers/bundles.js';
import { alfaWithARun, envOf } from '../helpers/pulling.js';
import { tempFolder } from '../helpers/service.js';

const FOLDER = expectedOf('worked-example');

function statusUnread(args, env) {
  const child = svaa(args, env);
  child.process.stdout.destroy();
  return child.exited;
}

test('a table that is not read is no failure', async () => {
  expect(await statusUnread(['convert', FOLDER, '--to', 'csv', '--flow', 'D0400'])).toBe(0);
});

test('a check or a diff that has failed still says so', async () => {
  // Its flow is not known, which is said on standard output, and its checksum is wrong.
  const altered = readFolder(FOLDER)['D0400_X_ALFA_20250115_SF_1.txt'].replace('D0400001', 'D0402001');
  const folder = writeBundle(tempFolder(), { altered });
  expect(await statusUnread(['check', folder])).toBe(1);
  expect(await statusUnread(['diff', FOLDER, folder, '--format', 'csv'])).toBe(1);
});

test('a pull or a purge that is cut off is not taken for done', async () => {
  const { api, alfa, out } = await alfaWithARun();
  const bundle = sampleBundle();
  await api.load({ ...bundle, 'run.json': JSON.stringify({ ...JSON.parse(bundle['run.json']), runNumber: 2 }) });
  expect(await statusUnread(['pull', '--out', out], envOf(alfa))).toBe(3);
  expect(await statusUnread(['prune', '--before', '2030-01-01'], envOf(api))).toBe(0);
  expect(await statusUnread(['prune', '--before', '2030-01-01', '--yes'], envOf(api))).toBe(3);
});
