import { Command, InvalidArgumentError, Option } from 'commander';
import { messageOf } from '../../src/support/errors.js';
import { type CampaignOptions, campaign, faultsOf } from './campaign.js';
import { SHAPES, type Shape } from './deployment.js';
import { Reference } from './reference.js';

function wholeNumber(text: string): number {
  if (!/^\d{1,9}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

const { shape, ...options } = new Command('npm run chaos --')
  .option('--seed <number>', 'decides the order and timing of the faults', wholeNumber, 1)
  .option('--faults <count>', 'for each shape', wholeNumber, 12)
  .option('--only <pattern>', 'only the faults whose names match', (text) => new RegExp(text))
  .addOption(
    new Option('--shape <shape>', 'only this one; all but embedded need root, and real servers').choices(SHAPES),
  )
  .parse()
  .opts<CampaignOptions & { shape?: Shape }>();

const shapes = (shape ? [shape] : SHAPES).filter((each) => faultsOf(each, options).length > 0);
if (shapes.length === 0) throw new Error('No fault has such a name.');

const reference = await Reference.make();
const outcomes = await Promise.all(
  shapes.map((each) =>
    campaign(each, reference, options).then(
      (summary) => `seed ${options.seed} ${each}: passed. ${summary}`,
      (error) => {
        process.exitCode = 1;
        console.error(`seed ${options.seed} ${each}: ${messageOf(error)}`);
        return `seed ${options.seed} ${each}: FAILED`;
      },
    ),
  ),
);
console.log(outcomes.join('\n'));
