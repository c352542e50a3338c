import { rmSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import path from 'node:path';
import { Command, Option } from 'commander';
import { GIB } from '../../src/support/bytes.js';
import { scratchFolder } from '../harness/scratch.js';
import { againstPeer } from './against-peer.js';
import { analysisTimes } from './analysis.js';
import { feedUnderLoad } from './feed.js';
import { coldStart, largeRun, sharedWork } from './scaling.js';

const PARTS = ['peer', 'large', 'feed', 'workers', 'generate', 'analysis'];

const options = new Command('npm run bench --')
  .requiredOption('--bundle <dir>', 'a bundle with plain standing data')
  .option('--peer <command...>', 'a program that makes the same files; it is given the bundle and an output folder')
  .option('--large <dir>', 'a larger bundle')
  .option('--rounds <count>', 'runs for each median', '5')
  .addOption(new Option('--only <part...>').choices(PARTS).default(PARTS))
  .parse()
  .opts<{ bundle: string; peer?: string[]; large?: string; rounds: string; only: string[] }>();

const setup = {
  bundle: path.resolve(options.bundle),
  peer: options.peer ?? [],
  rounds: Number(options.rounds),
  scratch: scratchFolder('bench'),
};
const wanted = (part: string): boolean => options.only.includes(part);

console.log(
  `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / GIB)} GiB, Node ${process.version}; medians of ${setup.rounds}\n`,
);
try {
  const plainMs = wanted('peer') && options.peer ? await againstPeer(setup) : undefined;
  if (wanted('large') && options.large) await largeRun(options.large, plainMs);
  if (wanted('feed')) await feedUnderLoad(setup.bundle);
  if (wanted('workers')) await sharedWork(setup);
  if (wanted('generate')) await coldStart(setup);
  if (wanted('analysis')) await analysisTimes(setup);
} finally {
  rmSync(setup.scratch, { recursive: true });
}
