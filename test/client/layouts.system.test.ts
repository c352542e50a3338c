import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { expect, test } from 'vitest';
import { pull } from '../../src/index.js';
import { sampleBundle } from '../../src/sample/bundle.js';
import { alfaWithARun, listening } from '../helpers/pulling.js';
import { command, freshDatabase, ownService, read, tempFolder } from '../helpers/service.js';

const EDITION = {
  D0397: { groupIds: { SET: 'SPZ' } },
  D0400: {
    version: '002',
    decimalPlaces: { SEZ: 6 },
    fields: { SUP: ['supplierName', 'supplierId', { name: 'spare' }] },
  },
};

test('a follower has a new edition before it announces a file in it, and saves that file as zhv', async () => {
  const DATABASE_URL = await freshDatabase();
  const SVAA_LAYOUT_FILE = path.join(tempFolder(), 'layouts.json');
  writeFileSync(SVAA_LAYOUT_FILE, JSON.stringify(EDITION));
  const first = await ownService({ DATABASE_URL }, false);
  const alfa = await first.api.withKey('recipient', { role: 'X', id: 'ALFA' });
  const [out, stop, seen] = [tempFolder(), new AbortController(), []];
  const copy = path.join(out, '.svaa-layouts.json');
  function onFile(file) {
    if (seen.push({ file, layouts: JSON.parse(readFileSync(copy, 'utf8')) }) === 5) stop.abort();
  }
  const following = pull({ ...alfa, out, follow: true, format: 'zhv', signal: stop.signal, onFile });
  await expect.poll(() => existsSync(copy), { timeout: 60_000 }).toBe(true);
  expect(readFileSync(copy, 'utf8')).not.toContain('SPZ');

  await (await ownService({ DATABASE_URL, SVAA_LAYOUT_FILE })).api.load(sampleBundle());
  await following;
  expect(seen[0].layouts).toEqual(await read(alfa, '/v1/layouts'));
  expect(seen[0].layouts).toContainEqual(expect.objectContaining({ D0397: EDITION.D0397 }));
  const { file } = seen.find((each) => each.file.flow === 'D0400');
  const [, ...body] = String(await alfa.download(file)).split('\n');
  const [header, ...saved] = readFileSync(path.join(out, file.name), 'utf8').split('\n');
  expect([header, saved.slice(0, -2)]).toEqual([
    expect.stringMatching(/^ZHV\|\d+\|D0400002\|/),
    body.slice(0, -2).map((record) => `${record}|`),
  ]);
  expect(saved).toContain('SUP|Alfa Energy Ltd|ALFA||');
  expect(await command(['check', out])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^5 files.*no faults/),
  });
  // Files that are there already are recognised in that envelope, and are not fetched again.
  expect(await pull({ ...alfa, out, run: 1, format: 'zhv' })).toEqual({ downloaded: 0, withdrawn: 0 });
});

test('pull works with a stand-in for version 1.1, which has neither the layouts nor `recipients`', async () => {
  const { alfa, out } = await alfaWithARun();
  const standIn = createServer(async ({ method, url }, response) => {
    const real = await alfa.call(method, url === '/v1/layouts' ? '/v1/no-such-route' : url);
    const text = await real.text();
    const older = (key, value) => (['recipients', 'isUnknownRoute'].includes(key) ? undefined : value);
    response.writeHead(real.status).end(url.endsWith('/content') ? text : JSON.stringify(JSON.parse(text), older));
  });
  expect((await pull({ url: await listening(standIn), key: alfa.key, out })).downloaded).toBe(5);
  expect(existsSync(path.join(out, '.svaa-layouts.json'))).toBe(false);
  expect((await read(alfa, '/v1/files?acknowledged=false')).files).toEqual([]);
});
