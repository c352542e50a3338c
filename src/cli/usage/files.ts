import { type Command, Option } from 'commander';
import type { ConvertFlags } from '../commands/convert.js';
import type { DiffFlags } from '../commands/diff.js';
import type { PullFlags } from '../commands/pull.js';
import type { FileFlags } from '../given-files.js';
import type { VolumeFlags } from '../volumes/flags.js';
import { date, example, runNumber } from './arguments.js';

const RECURSIVE = ['--recursive', 'take in subfolders'] as const;

/** The commands of whoever receives files. */
export function addFileCommands(program: Command): void {
  program.commandsGroup('To collect files, and to use them:');

  program
    .command('pull')
    .description('download, verify and acknowledge new files from SVAA_URL with SVAA_KEY')
    .requiredOption('--out <dir>', 'the folder for the files')
    .addOption(
      new Option('--follow', 'keep waiting for new files until it is stopped').conflicts(['run', 'from', 'to']),
    )
    .option('--run <n>', "fetch a run's files again, and leave the place in the feed alone", runNumber)
    .option('--from <date>', 'fetch files again, from this settlement date', date)
    .option('--to <date>', 'fetch files again, up to this settlement date', date)
    .addOption(
      new Option('--format <form>', "zhv saves each file in the Data Transfer Network's envelope").choices([
        'pool',
        'zhv',
      ]),
    )
    .addHelpText('after', example('svaa pull --out inbox --follow'))
    .action(async (flags: PullFlags) => (await import('../commands/pull.js')).pullFiles(flags));

  program
    .command('check')
    .description("check flow files and reports, and that one recipient's files of one run agree")
    .argument('<file or dir...>', 'each may be a zip, or gzipped')
    .option(...RECURSIVE)
    .addHelpText('after', example('svaa check inbox'))
    .action(async (paths: string[], flags: FileFlags) => (await import('../commands/check.js')).check(paths, flags));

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
    .addHelpText('after', example('svaa convert inbox --to csv --flow D0400 --current > d0400.csv'))
    .action(async (paths: string[], flags: ConvertFlags) =>
      (await import('../commands/convert.js')).convertFiles(paths, flags),
    );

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
    .addHelpText('after', example('svaa volumes inbox --by gspGroup,period > volumes.csv'))
    .action(async (paths: string[], flags: VolumeFlags) =>
      (await import('../commands/volumes.js')).volumes(paths, flags),
    );

  program
    .command('diff')
    .description('compare two sets of flow files or reports, figure by figure')
    .argument('<left>', 'a file, a folder or a zip')
    .argument('<right>', 'the other file, folder or zip')
    .addOption(new Option('--format <form>', 'csv lists every difference').choices(['summary', 'csv']))
    .option('--tolerance <MWh>', 'take volumes that are no further apart than this for the same')
    .option(...RECURSIVE)
    .addHelpText('after', example('svaa diff ours theirs.zip --format csv > differences.csv'))
    .action(async (left: string, right: string, flags: DiffFlags) =>
      (await import('../commands/diff.js')).diff(left, right, flags),
    );

  program
    .command('layouts')
    .description('print the layout file under which these flow files can be read')
    .argument('<file or dir...>', 'each may be a zip, or gzipped')
    .option(...RECURSIVE)
    .addHelpText('after', example('svaa layouts theirs > layouts.json'))
    .action(async (paths: string[], flags: FileFlags) =>
      (await import('../commands/layouts.js')).layouts(paths, flags),
    );
}
