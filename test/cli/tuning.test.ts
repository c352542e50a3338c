import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

const SHOW_TAG =
  'data:text/javascript,import v8 from "node:v8"; process.on("exit", () => console.log(v8.cachedDataVersionTag()))';

/** V8's tag is a hash of its flags, so two processes have the same tag only if they have the same flags. */
function tagOf(...args) {
  const { stdout, stderr } = spawnSync(process.execPath, ['--import', SHOW_TAG, ...args], { encoding: 'utf8' });
  expect(stderr).toBe('');
  return /^\d+$/m.exec(stdout)[0];
}

const COMMAND = ['dist/cli/main.js', '--version'];

test('V8 takes the flags on Node 20, and is given none on a later one', () => {
  expect(tagOf(...COMMAND) !== tagOf('-e', '')).toBe(process.versions.node.startsWith('20.'));
});

test("an operator's own value is kept", () => {
  const withValue = (percent) => tagOf(`--heap_growing_percent=${percent}`, ...COMMAND);
  expect(withValue(10)).toBe(withValue(10));
  expect(withValue(10)).not.toBe(withValue(20));
});
