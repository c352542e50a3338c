#!/usr/bin/env node
import { Command } from 'commander';
import { codeOf } from '../support/errors.js';
import { VERSION } from '../support/version.js';
import { exitStatusOf, setStatusIfCutOff } from './exit-status.js';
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

// A reader that has seen enough, such as `head`, is no failure, but must not hide one. A full disk is a failure.
process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? process.exitCode : exitStatusOf(error)));

const status = await program.parseAsync().then(() => 0, exitStatusOf);
setStatusIfCutOff(status);
// What is still open by now, such as a connection to a server that has gone, is not worth waiting for.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))),
);
process.exit(status);
