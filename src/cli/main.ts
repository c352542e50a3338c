#!/usr/bin/env node
import { Command } from 'commander';
import { VERSION } from '../support/version.js';
import { exitStatusOf } from './exit-status.js';
import { tuneV8 } from './tuning.js';
import { addFileCommands } from './usage/files.js';
import { addRunCommands } from './usage/runs.js';

tuneV8();

// Each command's code is loaded only when it runs, so that a recipient's commands start quickly and load no server.
const program = new Command('svaa')
  .description('Turns a GB settlement run into the flows D0397 to D0401, and delivers them.')
  .version(VERSION)
  .showHelpAfterError('(add --help for the usage)')
  .exitOverride();

addRunCommands(program);
addFileCommands(program);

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
