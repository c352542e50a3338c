import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import path from 'node:path';
import { Command, Option } from 'commander';
import { GIB } from '../../src/support/bytes.js';
import { scratchFolder } from '../harness/scratch.js';
import { writeInventedRun } from '../invented/market.js';
import { FULL_MARKET, TEN_MARKETS } from '../invented/standing.js';
import { analysisTimes } from './analysis.js';
import { auditTrail } from './audit.js';
import { runBundle } from './bundle.js';
import { clientPackage } from './client-package.js';
import { conversionsUnderLoad } from './conversions.js';
import { editionCosts } from './editions.js';
import { feedUnderLoad, followerDelay } from './feed.js';
import { filesAlone } from './files.js';
import { againstPeer, type Setup } from './headline.js';
import { report } from './measures.js';
import { monthAndArchive } from './month.js';
import { jsonReports } from './reports.js';
import { coldStart, largeRun, sharedWork } from './scaling.js';
import { screeningRates } from './screening.js';
import { SEASONS } from './screening-seasons.js';
import { inputForms } from './variants.js';
import { fortyMonths } from './years.js';

interface Options {
  readonly bundle?: string;
  readonly peer?: string[];
  readonly large?: string;
  readonly historyTools?: string;
  readonly seasons: keyof typeof SEASONS;
  readonly rounds: string;
  readonly only: string[];
}

const PARTS: Record<string, (setup: Setup, options: Options) => Promise<unknown>> = {
  peer: againstPeer,
  inputs: inputForms,
  editions: editionCosts,
  feed: ({ bundle }) => feedUnderLoad(bundle),
  followers: followerDelay,
  large: (setup, { large }) =>
    largeRun(
      setup,
      large ??
        writeInventedRun(path.join(setup.scratch, 'large'), {
          settlementDate: '2025-01-15',
          runNumber: 1042,
          size: TEN_MARKETS,
        }),
    ),
  workers: sharedWork,
  generate: coldStart,
  analysis: analysisTimes,
  bundle: runBundle,
  conversions: conversionsUnderLoad,
  reports: jsonReports,
  month: monthAndArchive,
  years: fortyMonths,
  audit: auditTrail,
  client: clientPackage,
  files: filesAlone,
  async screening({ scratch }, { historyTools: tools, seasons: set }) {
    if (tools && existsSync(tools)) await screeningRates({ tools: path.resolve(tools), scratch, set });
    else report("Screening's rates", 'not measured: they need --history-tools');
  },
};

const options = new Command('npm run bench --')
  .option('--bundle <dir>', 'a bundle with plain standing data; by default, an invented market of full size')
  .option(
    '--peer <command...>',
    'a program that makes the same files, given the bundle and an output folder; by default, tools/duckdb-peer',
  )
  .option('--large <dir>', 'a larger bundle; by default, ten invented markets')
  .option('--history-tools <dir>', 'the folder of make-history.mjs, which makes weeks of runs from real demand')
  .addOption(
    new Option('--seasons <set>', "the weeks for screening's rates; its thresholds were chosen on the first set")
      .choices(Object.keys(SEASONS))
      .default('reporting'),
  )
  .option('--rounds <count>', 'runs for each median', '5')
  .addOption(
    new Option('--only <part...>')
      .choices(Object.keys(PARTS))
      .default(Object.keys(PARTS).filter((part) => part !== 'generate')),
  )
  .parse()
  .opts<Options>();

const scratch = scratchFolder('bench');
console.log(
  `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / GIB)} GiB, Node ${process.version}; medians of ${options.rounds}`,
);
try {
  const bundle = options.bundle
    ? path.resolve(options.bundle)
    : writeInventedRun(path.join(scratch, 'market'), {
        settlementDate: '2025-01-15',
        runNumber: 1042,
        size: FULL_MARKET,
      });
  for (const part of options.only) {
    console.log(`\n${part}`);
    const own = mkdtempSync(path.join(scratch, `${part}-`));
    await PARTS[part]?.({ bundle, peer: options.peer, rounds: Number(options.rounds), scratch: own }, options);
    rmSync(own, { recursive: true });
  }
} finally {
  rmSync(scratch, { recursive: true });
}
