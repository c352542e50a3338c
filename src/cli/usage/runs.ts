import { type Command, Option } from 'commander';
import type { SubmitFlags } from '../commands/submit.js';
import { requireSupportedNode } from '../node-version.js';
import { date, example } from './arguments.js';

/** The commands of whoever makes runs, or runs the service. */
export function addRunCommands(program: Command): void {
  program.commandsGroup('To make runs, and to run the service:');

  program
    .command('init')
    .description('write a small invented bundle to start from')
    .argument('<dir>', 'a new or empty folder')
    .addHelpText('after', example('svaa init bundle'))
    .action(async (folder: string) => (await import('../commands/init.js')).init(folder));

  program
    .command('validate')
    .description("check a bundle's files; needs no database")
    .argument('<bundle>', 'a folder or a zip')
    .addHelpText('after', example('svaa validate bundle'))
    .action(async (bundle: string) => (await import('../commands/validate.js')).validate(bundle));

  program
    .command('generate')
    .description('do the whole job once, and write every file')
    .argument('<bundle>', 'a folder or a zip')
    .requiredOption('--out <dir>', 'the folder for the files')
    .addHelpText('after', example('svaa generate bundle --out files'))
    .action(async (bundle: string, { out }: { out: string }) =>
      (await import('../commands/generate.js')).generate(bundle, out),
    );

  program
    .command('submit')
    .description('send a bundle to SVAA_URL with SVAA_KEY, and follow its run to the end')
    .argument('<bundle>', 'a folder or a zip')
    .addOption(
      new Option('--hold', 'hold the run: make its files, but do not publish them').conflicts([
        'holdOnWarnings',
        'holdIfSuspect',
      ]),
    )
    .option('--hold-if-suspect', 'hold it only if screening finds something')
    .option('--hold-on-warnings', 'hold it if screening finds something, or if there are warnings')
    .option('--dry-run', 'check and screen it against what the service has, and store nothing')
    .addHelpText('after', example('svaa submit bundle.zip --hold-if-suspect'))
    .action(async (bundle: string, flags: SubmitFlags) =>
      (await import('../commands/submit.js')).submit(bundle, flags),
    );

  program
    .command('serve')
    .description('serve the API and the console, with a worker')
    .option('--no-worker', 'leave the jobs to "svaa worker"')
    .hook('preAction', requireSupportedNode)
    .addHelpText('after', example('SVAA_HOLD_AT_LEAST=suspect svaa serve'))
    .action(async ({ worker }: { worker: boolean }) => (await import('../commands/serve.js')).serve(worker));

  program
    .command('worker')
    .description('run a worker alone')
    .addHelpText('after', example('DATABASE_URL=postgresql://svaa@db.example/svaa svaa worker'))
    .action(async () => (await import('../commands/worker.js')).worker());

  program
    .command('prune')
    .description('list the runs of earlier settlement dates, and with --yes erase them for good')
    .requiredOption('--before <date>', 'the first settlement date that is kept', date)
    .option('--yes', 'purge the runs that are listed')
    .addHelpText('after', example('svaa prune --before 2023-01-01'))
    .action(async ({ before, yes }: { before: string; yes?: boolean }) =>
      (await import('../commands/prune.js')).prune(before, yes ?? false),
    );
}
