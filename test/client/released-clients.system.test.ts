import { execSync, spawnSync } from 'node:child_process';
import { readdirSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { Child } from '../../tools/harness/svaa-process.js';
import { expectedOf, inputOf, readFolder, unstamped } from '../helpers/bundles.js';
import { command, ownService, supplier, tempFolder } from '../helpers/service.js';

const COMMIT = 'cba2965889c9';

// A shallow clone does not have it.
const isInHistory = spawnSync('git', ['cat-file', '-e', COMMIT]).status === 0;

test.runIf(isInHistory)(
  "the first release's submit and pull work, and today's pull carries on from its place",
  async () => {
    const [source, out] = [tempFolder(), tempFolder()];
    execSync(`git archive ${COMMIT} src package.json | tar -x -C ${source}`);
    symlinkSync(path.resolve('node_modules'), path.join(source, 'node_modules'));
    const released = async (args, { url, key }) => {
      const main = ['--import', 'tsx', path.join(source, 'src/cli/main.ts')];
      const child = new Child(process.execPath, [...main, ...args], { SVAA_URL: url, SVAA_KEY: key });
      expect(await child.exited, child.stderr).toBe(0);
    };
    const { api } = await ownService();
    const alfa = await api.withKey('recipient', supplier('ALFA'));
    await released(['submit', inputOf('worked-example')], await api.withKey('submitter'));
    await released(['pull', '--out', out], alfa);
    expect(unstamped(readFolder(out))).toEqual(unstamped(readFolder(expectedOf('worked-example'))));

    for (const name of readdirSync(out)) if (name.endsWith('.txt')) rmSync(path.join(out, name));
    const again = await command(['pull', '--out', out], { SVAA_URL: alfa.url, SVAA_KEY: alfa.key });
    expect([again.status, again.stdout]).toEqual([0, '']);
  },
);
