import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { messageOf, workedBlock } from '../helpers/reports.js';
import { command, tempFolder } from '../helpers/service.js';

const MIB = 1 << 20;
const packedText = (text) => JSON.stringify(messageOf(deflateSync(text, { level: 1 }).toString('base64')));
const takeWith = (extra) => JSON.stringify(workedBlock('REP-004')).replace('{', `{"added":${extra},`);

function withManyUnits() {
  const block = workedBlock('REP-006');
  const classes = block['REP006-R015'][0]['REP006-R032'][0]['REP006-R003'].map(({ R003 }) => ({ R003 }));
  block['REP006-R015'][0]['REP006-R032'] = Array.from({ length: 20_000 }, (_, i) => ({
    R032: { BMUnitID: `U${i}` },
    'REP006-R003': classes,
  }));
  return JSON.stringify(block);
}

async function checkInSmallHeap(text) {
  const file = path.join(tempFolder(), 'report.json');
  writeFileSync(file, text);
  const { status, stdout, stderr } = await command(['check', file], { NODE_OPTIONS: '--max-old-space-size=256' });
  return [status, stdout + stderr];
}

test.each([
  [
    'a message that unpacks to 300 MiB',
    () => packedText(Buffer.alloc(300 * MIB, ' ')),
    /unpacks past the limit of 64 MiB/,
  ],
  ['an endless string', () => `{"a":"${'x'.repeat(70 * MIB)}`, /limit of 64 MiB/],
  [
    'a message of 20 million empty objects',
    () => packedText(takeWith(`[${'{},'.repeat(20e6)}{}]`)),
    /1,000,000 values/,
  ],
  ['a block of 120,000 classes and units', withManyUnits, /limit of 50,000/],
])('refuses %s by name, in a 256 MB heap', async (_, text, message) => {
  expect(await checkInSmallHeap(text())).toEqual([1, expect.stringMatching(message)]);
});

test.each([
  [
    'keys',
    () =>
      `{${Array.from({ length: 990_000 }, (_, i) => `"${String(i).padStart(16, 'k')}":"${String(i).padStart(20, 'v')}"`).join()}}`,
  ],
  ['objects, each of its own shape', () => `[${Array.from({ length: 490_000 }, (_, i) => `{"k${i}":1}`).join()}]`],
  ['fractions', () => `[${Array.from({ length: 990_000 }, (_, i) => `${i}.5e1`).join()}]`],
])('reads a block with as many added %s as the limits allow, in a 256 MB heap', async (_, extra) => {
  expect(await checkInSmallHeap(takeWith(extra()))).toEqual([0, expect.any(String)]);
});
