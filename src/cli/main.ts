#!/usr/bin/env node
import { Command, Option } from 'commander';
import { VERSION } from '../support/version.js';
import type { ConvertOptions } from './commands/convert.js';
import { exitStatusOf } from './exit-status.js';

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
  .action(async ({ worker }: { worker: boolean }) => (await import('./commands/serve.js')).serve(worker));

program
  .command('worker')
  .description('run a worker alone')
  .action(async () => (await import('./commands/worker.js')).worker());

program
  .command('submit')
  .description('send a bundle to SVAA_URL with SVAA_KEY, and follow its run to the end')
  .argument('<bundle>')
  .addOption(new Option('--hold', 'generate without publishing').conflicts('holdOnWarnings'))
  .option('--hold-on-warnings', 'do so only if there are warnings')
  .action(async (bundle: string, { hold, holdOnWarnings }: { hold?: boolean; holdOnWarnings?: boolean }) =>
    (await import('./commands/submit.js')).submit(bundle, holdOnWarnings ? 'warnings' : String(hold ?? false)),
  );

program
  .command('pull')
  .description('download, verify and acknowledge new files from SVAA_URL with SVAA_KEY')
  .requiredOption('--out <dir>', 'the folder for the files')
  .option('--follow', 'keep going')
  .action(async ({ out, follow }: { out: string; follow?: boolean }) =>
    (await import('./commands/pull.js')).pullFiles(out, follow ?? false),
  );

program
  .command('check')
  .description("check flow files, and that one recipient's flows of one run agree")
  .argument('<file or dir...>')
  .action(async (paths: string[]) => (await import('./commands/check.js')).check(paths));

program
  .command('convert')
  .description('write a flow file in another form, on standard output')
  .argument('<file>')
  .addOption(new Option('--to <form>').choices(['json', 'csv', 'zhv', 'pool']).makeOptionMandatory())
  .option('--rows <kind>', 'for CSV: the kind of record that makes a row, such as periods or daily')
  .option('--plain', 'for CSV: leave out the apostrophes that keep text as text in a spreadsheet')
  .action(async (file: string, options: ConvertOptions) =>
    (await import('./commands/convert.js')).convertFile(file, options),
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
