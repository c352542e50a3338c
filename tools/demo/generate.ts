import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { sampleBundle } from '../../src/sample/bundle.js';
import { writeBundle } from '../harness/scratch.js';
import { SVAA } from '../harness/svaa-process.js';

const [BUNDLE, FILES] = ['demo-output/bundle', 'demo-output/files'];

rmSync('demo-output', { recursive: true, force: true });
console.log(`An invented bundle is in ${writeBundle(BUNDLE, sampleBundle())}`);
for (const args of [
  ['generate', BUNDLE, '--out', FILES],
  ['check', FILES],
]) {
  // No setting is passed on, so the demo can never write to a real database.
  execFileSync(process.execPath, [SVAA, ...args], {
    stdio: 'inherit',
    env: { PATH: process.env.PATH, TMPDIR: process.env.TMPDIR },
  });
}
