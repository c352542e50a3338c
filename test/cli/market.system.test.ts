// These read ../shared: the real industry data, the tool that makes a market of it, and the digests of the right files.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { scratchFolder } from '../../tools/harness/scratch.js';
import { readFolder } from '../helpers/bundles.js';
import { command, ownService, read, supplier } from '../helpers/service.js';

const SHARED = path.resolve('../shared');
const folder = scratchFolder('market');
const at = (name) => path.join(folder, name);
const tool = (name, ...args) =>
  execFileSync(process.execPath, [path.join(SHARED, 'tools', name), ...args], { encoding: 'utf8' });

afterAll(() => rmSync(folder, { recursive: true }));

test("the market, with Elexon's own exports as its standing data, gives the right files by generate", async () => {
  tool('make-market.mjs', '--out', at('elexon'), '--elexon');
  expect(await command(['generate', at('elexon'), '--out', at('files')])).toMatchObject({ status: 0 });
  expect(tool('check-files.mjs', at('files'), path.join(SHARED, 'market-digests/2025-01-15.txt'))).toContain(
    '919 of 919 files right',
  );
  rmSync(at('files'), { recursive: true });
});

test('the market on the long day goes in by submit, reconciles, and LOND the supplier pulls exactly its own files', async () => {
  tool('make-market.mjs', '--out', at('long'), '--date', '2025-10-26');
  const { api } = await ownService();
  const [submitter, lond] = [await api.withKey('submitter'), await api.withKey('recipient', supplier('LOND'))];
  expect(await command(['submit', at('long')], { SVAA_URL: api.url, SVAA_KEY: submitter.key })).toMatchObject({
    status: 0,
  });
  expect(await command(['pull', '--out', at('pulled')], { SVAA_URL: api.url, SVAA_KEY: lond.key })).toMatchObject({
    status: 0,
  });
  const digests = readFileSync(path.join(SHARED, 'market-digests/2025-10-26.txt'), 'utf8').split('\n');
  const own = digests.filter((line) => line.includes('_X_LOND_'));
  expect([digests.some((line) => line.includes('_R_LOND_')), Object.keys(readFolder(at('pulled'))).length]).toEqual([
    true,
    own.length,
  ]);
  writeFileSync(at('own.txt'), `${own.join('\n')}\n`);
  rmSync(at('pulled/.svaa-pull.json'));
  expect(tool('check-files.mjs', at('pulled'), at('own.txt'))).toContain(`${own.length} of ${own.length} files right`);
  expect(await read(api, '/v1/runs/1042/reconciliation')).toMatchObject({ ok: true });
});

test('the real D0265 passes in a small heap, and fails with one digit changed', async () => {
  execFileSync('unzip', ['-q', path.join(SHARED, 'industry-data/llflond20260401ptf.zip'), '-d', at('real')]);
  const file = path.join(at('real'), readdirSync(at('real'))[0]);
  const check = () => command(['check', file], { NODE_OPTIONS: '--max-old-space-size=48' });
  expect(await check()).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/only its envelope[\s\S]*no faults\. Of 1 file, only the envelope was checked/),
  });
  const bytes = readFileSync(file);
  bytes[bytes.indexOf('1', bytes.length >> 1)]++;
  writeFileSync(file, bytes);
  expect(await check()).toMatchObject({ status: 1, stderr: expect.stringContaining('checksum') });
});
