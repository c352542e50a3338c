import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { pull } from '../../src/index.js';
import { downloadAll, readFolder } from '../helpers/bundles.js';
import { alfaWithARun } from '../helpers/pulling.js';
import { read, supplier } from '../helpers/service.js';

test('each set of ids has its own place, and a key with one id carries on from that of 1.0 or 1.1', async () => {
  const { api, alfa, out } = await alfaWithARun();
  const { installation } = await read(alfa, '/v1/whoami');
  const released = { [`${installation} X:ALFA`]: { after: (await read(alfa, '/v1/files')).next, done: [] } };
  writeFileSync(path.join(out, '.svaa-pull.json'), JSON.stringify(released));
  async function takenBy(...ids) {
    const key = await api.withKey('recipient', ids.map(supplier));
    await pull({ ...key, out });
    const files = readFolder(out);
    for (const name of Object.keys(files)) rmSync(path.join(out, name));
    return files;
  }
  const all = Object.entries(await downloadAll(api, 1));
  const filesOf = (pattern) => Object.fromEntries(all.filter(([name]) => pattern.test(name)));

  expect(await takenBy('ALFA')).toEqual({});
  expect(await takenBy('ALFA', 'BRVO')).toEqual(filesOf(/_X_(ALFA|BRVO)_/));
  expect(await takenBy('BRVO', 'ALFA')).toEqual({});
  expect(await takenBy('ALFA', 'CHLY')).toEqual(filesOf(/_X_(ALFA|CHLY)_/));
  const { files } = await read(api, '/v1/files?acknowledged=false');
  expect(files.filter(({ recipient }) => recipient.role === 'X')).toEqual([]);
  expect(Object.keys(JSON.parse(readFileSync(path.join(out, '.svaa-pull.json'), 'utf8')))).toHaveLength(3);
});
