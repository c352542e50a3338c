import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { pull } from '../../src/index.js';
import { sampleBundle } from '../../src/sample/bundle.js';
import { downloadAll, readFolder } from '../helpers/bundles.js';
import { alfaWithARun, envOf, proxyTo } from '../helpers/pulling.js';
import { command, read } from '../helpers/service.js';

const D0397 = 'D0397_X_ALFA_20250115_SF_1.txt';
const damage = (sql) => sql(`UPDATE files SET trailer = trailer || '1' WHERE name = '${D0397}'`);
const mend = (sql) => sql(`UPDATE files SET trailer = left(trailer, -1) WHERE name = '${D0397}'`);

test('pull fetches the rest, fails with the cause for as long as it lacks a file, and then gets it once', async () => {
  const { api, alfa, out, sql } = await alfaWithARun();
  await api.load(sampleBundle({ runNumber: 2 }));
  await damage(sql);
  const first = await command(['pull', '--out', out], envOf(alfa));
  expect(first).toMatchObject({ status: 3, stderr: expect.stringContaining(`${D0397} is still lacking`) });
  expect(first.stdout.trim().split('\n')).toHaveLength(9);
  expect((await read(alfa, '/v1/files?acknowledged=false')).files.map(({ name }) => name)).toEqual([D0397]);
  const announced = [];
  const options = { ...alfa, out, onFile: ({ name }) => announced.push(name) };
  await expect(pull(options)).rejects.toMatchObject({ code: 'content-damaged' });
  await mend(sql);
  await pull(options);
  await pull(options);
  expect(announced).toEqual([D0397]);
  expect(readFolder(out)).toEqual({ ...(await downloadAll(alfa, 1)), ...(await downloadAll(alfa, 2)) });
});

test('a file is no longer lacking once it is reissued', async () => {
  const { api, alfa, out, sql } = await alfaWithARun();
  await damage(sql);
  await expect(pull({ ...alfa, out })).rejects.toMatchObject({ code: 'content-damaged' });
  await api.call('POST', '/v1/runs/1/reissue', { flows: ['D0397'] });
  await api.settled(1);
  const passedOver = [];
  expect((await pull({ ...alfa, out, onPassedOver: ({ name }) => passedOver.push(name) })).downloaded).toBe(1);
  expect(passedOver).toEqual([D0397]);
});

test('a follower goes on past a file that keeps failing, and gets it later', async () => {
  const { api, alfa, out } = await alfaWithARun();
  let isRefused = true;
  const proxy = await proxyTo(alfa, (response, body) => {
    const status = body.includes('|D0398') ? 503 : body.includes('|D0399') ? 403 : undefined;
    return isRefused && status && response.writeHead(status).end();
  });
  const [stop, announced, lacking] = [new AbortController(), [], []];
  async function onFile({ flow, runNumber }) {
    announced.push(`${runNumber} ${flow}`);
    if (announced.length === 3) await api.load(sampleBundle({ runNumber: 2 }));
    isRefused = announced.length < 3;
    if (announced.length === 10) stop.abort();
  }
  const onLacking = ({ flow }, { status }) => lacking.push(`${flow} ${status}`);
  await pull({ ...proxy, out, follow: true, patienceMs: 200, signal: stop.signal, onFile, onLacking });
  expect(lacking).toEqual(['D0398 503', 'D0399 403']);
  expect(announced.slice(0, 6)).toEqual(['1 D0397', '1 D0400', '1 D0401', '1 D0398', '1 D0399', '2 D0397']);
  expect(readdirSync(out).filter((name) => /\.(partial|lock)$/.test(name))).toEqual([]);
});
