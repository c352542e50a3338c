import { execSync, spawnSync } from 'node:child_process';
import { rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { Child } from '../../tools/harness/svaa-process.js';
import { expectedOf, inputOf, readFolder, scenario, unstamped } from '../helpers/bundles.js';
import { envOf } from '../helpers/pulling.js';
import { command, ownService, read, supplier, tempFolder } from '../helpers/service.js';

const RELEASES = { '1.0': 'cba2965889c9', 1.1: '8f53d39d2c4c' };

/** Runs a release's own command, which must succeed, and gives what it printed. */
function commandOf(commit) {
  const source = tempFolder();
  execSync(`git archive ${commit} src package.json | tar -x -C ${source}`);
  symlinkSync(path.resolve('node_modules'), path.join(source, 'node_modules'));
  return async (args, api) => {
    const main = ['--import', 'tsx', path.join(source, 'src/cli/main.ts')];
    const child = new Child(process.execPath, [...main, ...args], envOf(api));
    expect(await child.exited, child.stderr).toBe(0);
    return child.stdout;
  };
}

function moveAway(out) {
  for (const name of Object.keys(readFolder(out))) rmSync(path.join(out, name));
}

for (const [version, commit] of Object.entries(RELEASES)) {
  // A shallow clone does not have the commit.
  test.runIf(spawnSync('git', ['cat-file', '-e', commit]).status === 0)(
    `submit and pull of ${version} work, and its pull and today's carry on from each other's place`,
    async () => {
      const [released, out, { api }] = [commandOf(commit), tempFolder(), await ownService()];
      const alfa = await api.withKey('recipient', supplier('ALFA'));
      await released(['submit', inputOf('worked-example')], await api.withKey('submitter'));
      await released(['pull', '--out', out], alfa);
      expect(unstamped(readFolder(out))).toEqual(unstamped(readFolder(expectedOf('worked-example'))));
      expect((await read(alfa, '/v1/files?acknowledged=false')).files).toEqual([]);

      moveAway(out);
      await api.load(scenario('worked-example', { runNumber: 2 }));
      const { status, stdout } = await command(['pull', '--out', out], envOf(alfa));
      expect([status, new Set(stdout.match(/_SF_\d/g))]).toEqual([0, new Set(['_SF_2'])]);

      await api.call('POST', '/v1/runs/2/withdraw');
      expect(await released(['pull', '--out', out], alfa)).not.toMatch(/\.txt$/m);
      expect(Object.keys(readFolder(out)).filter((name) => !name.endsWith('_2.txt.withdrawn'))).toEqual([]);
    },
  );
}
