import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { readLayouts } from '../../src/config/layouts.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { expectedOf, scenario } from '../helpers/bundles.js';
import { command, tempFolder } from '../helpers/service.js';

const FILE = path.join(expectedOf('worked-example'), 'D0398_X_ALFA_20250115_SF_1.txt');

test('init writes a bundle that validates, and never overwrites one', async () => {
  const folder = tempFolder();
  expect((await command(['init', folder])).status).toBe(0);
  expect(await command(['validate', folder])).toEqual({
    status: 0,
    stdout: expect.stringContaining('is valid: 1,152 volume rows'),
    stderr: '',
  });
  expect((await command(['init', folder])).status).toBe(2);
});

test('validate warns of a file that it does not read, and names a damaged workbook', async () => {
  const { 'takes.csv': takes, ...rest } = scenario('worked-example');
  const { status, stderr } = await command([
    'validate',
    writeBundle(tempFolder(), { ...rest, 'take.csv': takes, 'takes.xlsx': 'PK\x03\x04' }),
  ]);
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/^warning: take.csv: .*\ntakes.xlsx: .*damaged or cut short/),
  ]);
});

test('check and convert name a fault, and convert then writes nothing', async () => {
  const damaged = path.join(
    writeBundle(tempFolder(), { file: readFileSync(FILE, 'utf8').replace('877', '878') }),
    'file',
  );
  for (const args of [
    ['check', damaged],
    ['convert', damaged, '--to', 'json'],
  ]) {
    expect(await command(args)).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/file:\d+: ZPT checksum "\d+": the file has been altered/),
    });
  }
  expect(JSON.parse((await command(['convert', FILE, '--to', 'json'])).stdout).mds).toEqual({
    mdsRunNumber: 877,
    mdsRunDate: '2025-02-05',
  });
});

test.each([
  [['nonsense'], {}, 'unknown command'],
  [['generate', 'bundle'], {}, '--out'],
  [['validate', 'no/such/folder'], {}, 'no folder'],
  [['convert', 'file', '--to', 'xml'], {}, 'json, csv'],
  [['pull', '--out', 'files'], {}, 'SVAA_KEY'],
  [['serve'], { SVAA_ADMIN_KEY: 'short' }, 'SVAA_ADMIN_KEY: must have at least 24 characters'],
  [['worker'], { SVAA_TEST_FLAG: 'LIVE', PORT: '8o' }, 'SVAA_TEST_FLAG'],
])('%j with %j is wrong usage', async (args, env, message) => {
  const { status, stderr } = await command(args, env);
  expect([status, stderr, /\n +at /.test(stderr)]).toEqual([2, expect.stringContaining(message), false]);
});

test.each([
  '{ "D0402": {} }',
  '{ "D0397": { "places": 4 } }',
  '{ "D0397": { "groupIds": { "SEZ": "SPZ" } } }',
  '{ "D0397": { "groupIds": { "SET": "TOT" } } }',
  '{ "D0397": { "volumeDecimalPlaces": 7 } }',
  '{',
])('the layout file %s is refused', (text) => {
  const SVAA_LAYOUT_FILE = path.join(tempFolder(), 'layout.json');
  writeFileSync(SVAA_LAYOUT_FILE, text);
  expect(() => readLayouts({ SVAA_LAYOUT_FILE })).toThrow(/^SVAA_LAYOUT_FILE: /);
});
