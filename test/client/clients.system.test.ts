import { existsSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { pull } from '../../src/index.js';
import { sampleBundle } from '../../src/sample/bundle.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { until } from '../../tools/harness/svaa-process.js';
import { downloadAll, readFolder } from '../helpers/bundles.js';
import { alfaWithARun, envOf, proxyTo } from '../helpers/pulling.js';
import { background, command, ownService, read, supplier, tempFolder } from '../helpers/service.js';

test('submit follows a run to its end, and reports a refusal as the checks do', async () => {
  const submitter = await (await ownService()).api.withKey('submitter');
  const submit = (files, ...flags) => command(['submit', writeBundle(tempFolder(), files), ...flags], envOf(submitter));
  expect(await submit(sampleBundle())).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Run 1 (2025-01-15 SF) is published: 15 files.'),
  });
  const reweighted = { ...sampleBundle(), 'cccs.csv': sampleBundle()['cccs.csv'].replace('1.20', '2.00') };
  expect(await submit(reweighted)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('already stored, with other standing data'),
  });
  const { 'suppliers.csv': _, 'bm_units.csv': __, ...rest } = sampleBundle({ runNumber: 2 });
  expect((await submit(rest, '--hold')).stdout).toContain('is held');
  expect(await submit({ ...reweighted, 'takes.csv': '' })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^takes.csv: the file is empty/),
  });
  expect((await submit(sampleBundle({ readings: 1 }))).status).toBe(1);
  expect(
    (await command(['submit', writeBundle(tempFolder(), rest)], envOf({ ...submitter, key: 'wrong' }))).status,
  ).toBe(2);
});

test('pull gets exactly its own files, acknowledges them, and keeps its place under a new key', async () => {
  const { api, alfa, out } = await alfaWithARun();
  expect((await command(['pull', '--out', out], envOf(alfa))).status).toBe(0);
  const own = Object.entries(await downloadAll(api, 1)).filter(([name]) => name.includes('_X_ALFA_'));
  expect(readFolder(out)).toEqual(Object.fromEntries(own));
  expect((await read(alfa, '/v1/files?acknowledged=true')).files).toHaveLength(5);
  for (const [name] of own) rmSync(path.join(out, name));
  await api.load(sampleBundle({ runNumber: 2 }));
  expect(await pull({ ...(await api.withKey('recipient', supplier('ALFA'))), out })).toEqual({
    downloaded: 5,
    withdrawn: 0,
  });
  expect(await pull({ ...(await api.withKey('recipient', supplier('CHLY'))), out })).toEqual({
    downloaded: 8,
    withdrawn: 0,
  });
});

test('a wrong address or key is named, and is wrong usage', async () => {
  const { alfa, out } = await alfaWithARun();
  for (const [wrong, message] of [
    [{ url: `${alfa.url}/v1` }, 'SVAA_URL'],
    [{ url: alfa.url.replace('http', 'https') }, 'http://'],
    [{ key: 'wrong' }, 'SVAA_KEY'],
  ]) {
    expect(await command(['pull', '--out', out], envOf({ ...alfa, ...wrong }))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  }
});

test("an admin's pull acknowledges nothing", async () => {
  const { api, out } = await alfaWithARun();
  expect((await pull({ ...api, out })).downloaded).toBe(15);
  expect((await read(api, '/v1/files?acknowledged=true')).files).toEqual([]);
});

test('pull --follow takes new files, sets withdrawn ones aside, and exits 0 on SIGTERM', async () => {
  const { api, alfa, out } = await alfaWithARun();
  const follower = background(['pull', '--out', out, '--follow'], envOf(alfa));
  await api.load(sampleBundle({ runNumber: 2 }));
  await follower.printed(/D0401.*_2_/);
  await api.call('POST', '/v1/runs/1/withdraw', { reason: 'Sent twice' });
  await until('the renaming', () => readdirSync(out).filter((name) => name.endsWith('.txt.withdrawn')).length === 5);
  expect([existsSync(path.join(out, 'D0397_X_ALFA_20250115_SF_1.txt')), await follower.stop()]).toEqual([false, 0]);
  expect(follower.stdout).not.toContain('withdrawn');
  expect(follower.stderr).toContain('Sent twice');
});

test('pull waits and tries again after 429, 503, a lost connection and wrong bytes', async () => {
  const { alfa, out } = await alfaWithARun();
  const troubles = [
    (response) => response.writeHead(429, { 'retry-after': '1' }).end(),
    (response) => response.writeHead(503).end('away'),
    (response, body) =>
      response
        .writeHead(200, { 'content-length': body.length })
        .write(body.subarray(0, 99), () => response.destroy()) || true,
    (response) => response.end('wrong'),
  ];
  const delays = [];
  await pull({
    ...(await proxyTo(alfa, (...args) => troubles.shift()?.(...args))),
    out,
    onRetry: (_reason, ms) => delays.push(ms),
  });
  expect(delays).toEqual([1000, 500, 1000, 2000]);
  expect(readFolder(out)).toEqual(await downloadAll(alfa, 1));
});

test('a file that never matches its digest is neither kept nor acknowledged', async () => {
  const { alfa, out } = await alfaWithARun();
  const proxy = await proxyTo(alfa, (response, body) => response.end(body.toString().replace('Alfa', 'Alfb')));
  expect(await command(['pull', '--out', out], envOf(proxy))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('does not match its SHA-256'),
  });
  expect([readFolder(out), (await read(alfa, '/v1/files?acknowledged=true')).files]).toEqual([{}, []]);
  expect(readdirSync(out).filter((name) => name.endsWith('.partial'))).toEqual([]);
});

test('after a stop in the middle of a page, what was acknowledged does not come again', async () => {
  const { alfa, out } = await alfaWithARun();
  const loaded = [];
  const load = (most) => (file, location) => {
    if (loaded.length === most) throw new Error('The loader is down');
    loaded.push(file.flow);
    rmSync(location);
  };
  await expect(pull({ ...alfa, out, onFile: load(2) })).rejects.toThrow('The loader is down');
  await pull({ ...alfa, out, onFile: load(99) });
  expect(loaded).toEqual(['D0397', 'D0398', 'D0399', 'D0400', 'D0401']);
});

test("one installation's place is not taken for another's, and its files are never touched", async () => {
  const [test, live] = [await alfaWithARun(), await ownService()];
  await live.api.load(sampleBundle({ readings: 1 }));
  await pull({ ...(await live.api.withKey('recipient', supplier('ALFA'))), out: test.out });
  const before = readFolder(test.out);
  expect(await command(['pull', '--out', test.out], envOf(test.alfa))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('neither was touched'),
  });
  await test.api.call('POST', '/v1/runs/1/withdraw');
  await test.api.load(sampleBundle({ runNumber: 2 }));
  await pull({ ...test.alfa, out: test.out });
  expect(readFolder(test.out)).toEqual({ ...before, ...(await downloadAll(test.alfa, 2)) });
});

test('a redirect is named, and is neither followed nor tried again', async () => {
  const { alfa, out } = await alfaWithARun();
  const proxy = await proxyTo(alfa, (response) => response.writeHead(302, { location: '/sign-in' }).end());
  expect(await command(['pull', '--out', out], envOf(proxy))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^\S+ redirects to "\/sign-in"/),
  });
});
