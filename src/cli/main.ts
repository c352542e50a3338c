#!/usr/bin/env node
import { Command, InvalidArgumentError, Option } from 'commander';
import { isIsoDate } from '../domain/calendar.js';
import { VERSION } from '../support/version.js';
import type { ConvertOptions } from './commands/convert.js';
import type { DiffFlags } from './commands/diff.js';
import type { PullFlags } from './commands/pull.js';
import { exitStatusOf } from './exit-status.js';
import type { FileFlags } from './given-files.js';
import { requireSupportedNode } from './node-version.js';
import { tuneV8 } from './tuning.js';
import type { VolumeFlags } from './volumes/flags.js';

tuneV8();

function date(text: string): string {
  if (isIsoDate(text)) return text;
  throw new InvalidArgumentError('It must be a date, as 2025-01-15.');
}

function runNumber(text: string): number {
  if (/^[1-9]\d{0,6}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a run number.');
}

const RECURSIVE = ['--recursive', 'take in subfolders'] as const;

// Each command's code is loaded only when it runs, so that a recipient's commands start quickly and load no server.
const program = new Command('svaa')
  .description('Turns a GB settlement run into the flows D0397 to D0401, and delivers them.')
  .version(VERSION)
  .showHelpAfterError('(add --help for the usage)')
  .exitOverride();

program
  .command('init')
  .description('write a small invented bundle to start from')
  .argument('<dir>')
  .action(async (folder: string) => (await import('./commands/init.js')).init(folder));

program
  .command('validate')
  .description("check a bundle's files; needs no database")
  .argument('<bundle>')
  .action(async (bundle: string) => (await import('./commands/validate.js')).validate(bundle));

program
  .command('generate')
  .description('do the whole job once, and write every file')
  .argument('<bundle>')
  .requiredOption('--out <dir>', 'the folder for the files')
  .action(async (bundle: string, { out }: { out: string }) =>
    (await import('./commands/generate.js')).generate(bundle, out),
  );

program
  .command('serve')
  .description('serve the API and the console, with a worker')
  .option('--no-worker', 'leave the jobs to "svaa worker"')
  .hook('preAction', requireSupportedNode)
  .action(async ({ worker }: { worker: boolean }) => (await import('./commands/serve.js')).serve(worker));

program
  .command('worker')
  .description('run a worker alone')
  .action(async () => (await import('./commands/worker.js')).worker());

program
  .command('submit')
  .description('send a bundle to SVAA_URL with SVAA_KEY, and follow its run to the end')
  .argument('<bundle>')
  .addOption(new Option('--hold', 'generate without publishing').conflicts(['holdOnWarnings', 'holdIfSuspect']))
  .option('--hold-if-suspect', 'do so only if screening finds something')
  .option('--hold-on-warnings', 'do so if it does, or if there are warnings')
  .option('--dry-run', 'check and screen it against what the service has, and store nothing')
  .action(
    async (
      bundle: string,
      flags: { hold?: boolean; holdOnWarnings?: boolean; holdIfSuspect?: boolean; dryRun?: boolean },
    ) => {
      const hold = flags.hold
        ? 'true'
        : flags.holdOnWarnings
          ? 'warnings'
          : flags.holdIfSuspect
            ? 'suspect'
            : undefined;
      await (await import('./commands/submit.js')).submit(bundle, hold, flags.dryRun ?? false);
    },
  );

program
  .command('pull')
  .description('download, verify and acknowledge new files from SVAA_URL with SVAA_KEY')
  .requiredOption('--out <dir>', 'the folder for the files')
  .addOption(new Option('--follow', 'keep going').conflicts(['run', 'from', 'to']))
  .option('--run <n>', "fetch a run's files again, and leave the place in the feed alone", runNumber)
  .option('--from <date>', 'the same, from this settlement date', date)
  .option('--to <date>', 'the same, up to this one', date)
  .addOption(
    new Option('--format <form>', "zhv saves each file in the Data Transfer Network's envelope").choices([
      'pool',
      'zhv',
    ]),
  )
  .action(async (flags: PullFlags) => (await import('./commands/pull.js')).pullFiles(flags));

program
  .command('volumes')
  .description("write volumes over a range of dates as CSV, from each date's current run")
  .argument('[file or dir...]', 'D0400s or REP-003s; without any, it asks SVAA_URL with SVAA_KEY')
  .option('--from <date>', 'the first settlement date; with files, the earliest by default', date)
  .option('--to <date>', 'the last; with files, the latest by default', date)
  .option('--by <list>', 'any of period, gspGroup, bmUnit, ccc and supplier, joined by commas')
  .option('--code <code>', "use each date's run of this settlement code")
  .option('--against <code>', "add what has changed since each date's run of this code")
  .option('--supplier <id>', 'keep only this supplier')
  .option('--gspGroup, --gsp-group <id>', 'keep only this GSP Group')
  .option('--bmUnit, --bm-unit <id>', 'keep only this BM Unit')
  .option('--ccc <id>', 'keep only this class')
  .addOption(new Option('--format <form>', 'csv by default').choices(['csv', 'json']))
  .option('--classes <cccs.csv>', "say which of a REP-003's classes are export")
  .option(...RECURSIVE)
  .addHelpText('after', '\nExample:\n  svaa volumes inbox --by gspGroup,period > volumes.csv')
  .action(async (paths: string[], flags: VolumeFlags) => (await import('./commands/volumes.js')).volumes(paths, flags));

program
  .command('prune')
  .description('list the runs of earlier settlement dates, and with --yes erase them for good')
  .requiredOption('--before <date>', 'the first settlement date that is kept', date)
  .option('--yes', 'purge them')
  .action(async ({ before, yes }: { before: string; yes?: boolean }) =>
    (await import('./commands/prune.js')).prune(before, yes ?? false),
  );

program
  .command('check')
  .description("check flow files and reports, and that one recipient's files of one run agree")
  .argument('<file or dir...>', 'each may be a zip, or gzipped')
  .option(...RECURSIVE)
  .addHelpText('after', '\nExample:\n  svaa check inbox')
  .action(async (paths: string[], flags: FileFlags) => (await import('./commands/check.js')).check(paths, flags));

program
  .command('layouts')
  .description('print the layout file under which these flow files can be read')
  .argument('<file or dir...>')
  .option(...RECURSIVE)
  .action(async (paths: string[], flags: FileFlags) => (await import('./commands/layouts.js')).layouts(paths, flags));

program
  .command('convert')
  .description('write a flow file in another form, or many as one table, on standard output')
  .argument('<file or dir...>', 'each may be a zip, or gzipped')
  .addOption(
    new Option('--to <form>', 'the form to write; a JSON report can only become csv')
      .choices(['json', 'csv', 'zhv', 'pool'])
      .makeOptionMandatory(),
  )
  .option('--rows <kind>', 'for CSV: the kind of record that makes a row, such as periods or daily')
  .option('--plain', 'for CSV: leave out the apostrophes that keep text as text in a spreadsheet')
  .option(
    '--flow <flow>',
    'for CSV: make one table of all the files of this flow, but for withdrawn and superseded ones',
  )
  .option('--current', "for CSV: keep only each date's current run")
  .option(...RECURSIVE)
  .addHelpText('after', '\nExample:\n  svaa convert inbox --to csv --flow D0400 --current > d0400.csv')
  .action(async (paths: string[], options: ConvertOptions) =>
    (await import('./commands/convert.js')).convertFiles(paths, options),
  );

program
  .command('diff')
  .description('compare two sets of flow files or reports, figure by figure')
  .argument('<left>', 'a file, a folder or a zip')
  .argument('<right>', 'the same')
  .addOption(new Option('--format <form>', 'csv lists every difference').choices(['summary', 'csv']))
  .option('--tolerance <MWh>', 'take volumes that are no further apart than this for the same')
  .option(...RECURSIVE)
  .addHelpText('after', '\nExample:\n  svaa diff ours theirs.zip --format csv > differences.csv')
  .action(async (left: string, right: string, flags: DiffFlags) =>
    (await import('./commands/diff.js')).diff(left, right, flags),
  );

// A reader that has seen enough, such as `head`, is no failure. A full disk is.
process.stdout.on('error', (error) =>
  process.exit('code' in error && error.code === 'EPIPE' ? 0 : exitStatusOf(error)),
);

const status = await program.parseAsync().then(() => 0, exitStatusOf);
// What is still open by now, such as a connection to a server that has gone, is not worth waiting for.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))),
);
process.exit(status);
