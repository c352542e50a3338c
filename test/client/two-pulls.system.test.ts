import { mkdirSync, readdirSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { acquireLock } from '../../src/client/lock.js';
import { pull } from '../../src/index.js';
import { sampleBundle } from '../../src/sample/bundle.js';
import { until } from '../../tools/harness/svaa-process.js';
import { readFolder } from '../helpers/bundles.js';
import { alfaWithARun, envOf } from '../helpers/pulling.js';
import { background, command, supplier, tempFolder } from '../helpers/service.js';

const hasSavedItsPlace = (out) =>
  readdirSync(out).includes('.svaa-pull.json') &&
  /"after":"\d/.test(readFileSync(path.join(out, '.svaa-pull.json'), 'utf8'));

test('pulls that start together print each path once between them', async () => {
  const { alfa, out } = await alfaWithARun();
  const results = await Promise.all([1, 2, 3].map(() => command(['pull', '--out', out], envOf(alfa))));
  expect(results.map(({ status }) => status)).toEqual([0, 0, 0]);
  const printed = results.flatMap(({ stdout }) => stdout.split('\n').filter(Boolean));
  expect(printed.map((each) => path.basename(each)).sort()).toEqual(Object.keys(readFolder(out)).sort());
  expect(printed).toHaveLength(5);
});

test('keys for different ids pull into one folder at the same time, and each keeps its place', async () => {
  const { api, alfa, out } = await alfaWithARun();
  const chly = await api.withKey('recipient', supplier('CHLY'));
  await pull({ ...alfa, out, onFile: ({ flow }) => flow === 'D0397' && pull({ ...chly, out }) });
  for (const name of Object.keys(readFolder(out))) rmSync(path.join(out, name));
  await Promise.all([alfa, chly].map((key) => pull({ ...key, out })));
  expect(readFolder(out)).toEqual({});
});

/** A follower that gets this signal while a second pull waits for it. Run 2 is published after that. */
async function followerThatGets(signal) {
  const { api, alfa, out } = await alfaWithARun();
  const follower = background(['pull', '--out', out, '--follow'], envOf(alfa));
  await until('its place', () => hasSavedItsPlace(out));
  const second = background(['pull', '--out', out], envOf(alfa));
  await until('the second to wait', () => second.stderr.includes('Another pull is using'));
  follower.process.kill(signal);
  await api.load(sampleBundle({ runNumber: 2 }));
  return { follower, second, out };
}

test('a pull that is killed does not leave the inbox stuck', async () => {
  const { second, out } = await followerThatGets('SIGKILL');
  expect([await second.exited, Object.keys(readFolder(out)).length]).toEqual([0, 10]);
});

test('a pull that stood still until another took over ends, and prints nothing twice', async () => {
  const { follower, second } = await followerThatGets('SIGSTOP');
  expect([await second.exited, second.stdout.match(/_SF_2/g).length]).toEqual([0, 5]);
  const printed = follower.stdout;
  follower.process.kill('SIGCONT');
  expect([await follower.exited, follower.stdout, follower.stderr]).toEqual([
    3,
    printed,
    expect.stringContaining('has lost its lock'),
  ]);
});

const DAY_SECONDS = 86_400;

test('a live lock is not taken over, however old the clock makes it look', async () => {
  const lock = path.join(tempFolder(), 'place.lock');
  mkdirSync(lock);
  let touches = 0;
  const touch = () => utimesSync(lock, 0, ++touches);
  touch();
  const holder = setInterval(touch, 500);
  await expect(acquireLock(lock).finally(() => clearInterval(holder))).rejects.toThrow('Another pull still holds');
});

test('a dead lock is taken over, though the clock has gone back since', async () => {
  const lock = path.join(tempFolder(), 'place.lock');
  mkdirSync(lock);
  utimesSync(lock, 0, Date.now() / 1000 + DAY_SECONDS);
  await (await acquireLock(lock))();
  expect(readdirSync(path.dirname(lock))).toEqual([]);
});
