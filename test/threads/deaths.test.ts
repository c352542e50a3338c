import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ThreadPool } from '../../src/threads/thread-pool.js';
import { tempFolder } from '../helpers/service.js';

function poolOf(filename, minThreads) {
  const pool = new ThreadPool('', { filename, minThreads, maxThreads: 1 });
  onTestFinished(() => pool.close());
  return pool;
}

const causesOf = async (calls) => (await Promise.allSettled(calls)).map(({ reason }) => reason?.message);

test.each([0, 1])('calls to a thread that cannot start fail with the cause (%i kept)', async (minThreads) => {
  const pool = poolOf(path.join(tempFolder(), 'missing.mjs'), minThreads);
  for (let round = 0; round < 2; round++)
    expect(await causesOf([pool.run('any'), pool.run('any')])).toEqual([
      expect.stringContaining('missing.mjs'),
      expect.stringContaining('missing.mjs'),
    ]);
});

test('a call that waits behind one that kills the only thread fails too, and a later one works', async () => {
  const filename = path.join(tempFolder(), 'thread.mjs');
  writeFileSync(filename, "export default ({ name }) => (name === 'die' ? process.exit(7) : { result: 'alive' });");
  const pool = poolOf(filename, 0);
  expect(await causesOf([pool.run('die'), pool.run('live')])).toEqual(Array(2).fill('worker exited with code: 7'));
  expect(await pool.run('live')).toBe('alive');
});
