import { execFileSync } from 'node:child_process';
import { lstatSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { packageFile } from '../../src/support/package-file.js';
import type { Setup } from './headline.js';
import { median, megabytes, millisecondsOf, report } from './measures.js';

/** One start takes some tens of milliseconds, so a median needs many. */
const STARTS_IN_A_ROUND = 10;
const BYTES_IN_A_BLOCK = 512;

export async function clientPackage({ rounds, scratch }: Setup): Promise<void> {
  const project = path.join(scratch, 'client');
  mkdirSync(project);
  writeFileSync(path.join(project, 'package.json'), '{}');
  const tarball = fileURLToPath(packageFile('dist/client.tgz'));
  execFileSync('npm', ['install', '--ignore-scripts', '--offline', '--no-audit', tarball], { cwd: project });
  const modules = path.join(project, 'node_modules');
  const entries = readdirSync(modules, { recursive: true, encoding: 'utf8' }).map((name) =>
    lstatSync(path.join(modules, name)),
  );
  const bytes = entries.reduce((sum, entry) => sum + (entry.isFile() ? entry.size : 0), 0);
  const onDisk = entries.reduce((sum, entry) => sum + entry.blocks * BYTES_IN_A_BLOCK, 0);
  report('The light package, installed', `${megabytes(bytes)}, in ${megabytes(onDisk)} of disk`);

  const timeNode = (...args: string[]): Promise<number> =>
    millisecondsOf(async () => execFileSync(process.execPath, args));
  const empty = path.join(project, 'empty.js');
  writeFileSync(empty, '');
  const bare: number[] = [];
  const version: number[] = [];
  for (let start = 0; start < rounds * STARTS_IN_A_ROUND; start++) {
    bare.push(await timeNode(empty));
    version.push(await timeNode(path.join(modules, '.bin/svaa'), '--version'));
  }
  report(
    'Its svaa --version, over a bare node',
    `${(median(version) / median(bare)).toFixed(2)} (${Math.round(median(version))} ms over ${Math.round(median(bare))} ms)`,
  );
}
