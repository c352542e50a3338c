import { Command } from 'commander';
import { expect, test } from 'vitest';
import { addFileCommands } from '../../src/cli/usage/files.js';
import { addRunCommands } from '../../src/cli/usage/runs.js';

const program = new Command('svaa');
addRunCommands(program);
addFileCommands(program);

test.each(program.commands.map((command) => [command.name(), command]))(
  'the help of %s describes each flag and argument, and has an example whose flags it takes',
  (name, command) => {
    expect([...command.options, ...command.registeredArguments].filter(({ description }) => !description)).toEqual([]);
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    const [, words] = new RegExp(`Example:\n .*svaa ${name}(.*)`).exec(help);
    expect(command.parseOptions(words.trim().split(' ')).unknown).toEqual([]);
  },
);
