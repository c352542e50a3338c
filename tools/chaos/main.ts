import { Command, InvalidArgumentError, Option } from 'commander';
import { messageOf } from '../../src/support/errors.js';
import { campaign } from './campaign.js';
import { SHAPES, type Shape } from './deployment.js';
import { Reference } from './reference.js';

function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

const { seed, faults, shape } = new Command('npm run chaos --')
  .option('--seed <number>', 'decides the order and timing of the faults', wholeNumber, 1)
  .option('--faults <count>', 'for each shape', wholeNumber, 12)
  .addOption(
    new Option('--shape <shape>', 'only this one; all but embedded need root, and servers from Debian').choices(SHAPES),
  )
  .parse()
  .opts<{ seed: number; faults: number; shape?: Shape }>();

const reference = await Reference.make();
const outcomes = await Promise.all(
  (shape ? [shape] : SHAPES).map((each) =>
    campaign(each, reference, seed, faults).then(
      (summary) => `${each}: passed. ${summary}`,
      (error) => {
        process.exitCode = 1;
        console.error(`${each}: ${messageOf(error)}`);
        return `${each}: FAILED with seed ${seed}`;
      },
    ),
  ),
);
console.log(outcomes.join('\n'));
