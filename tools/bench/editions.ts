import { writeFileSync } from 'node:fs';
import path from 'node:path';
import type { Edition } from '../../src/flows/catalogue.js';
import { writeBundle } from '../harness/scratch.js';
import { svaa } from '../harness/svaa-process.js';
import { type Setup, timeToEnd } from './headline.js';
import { median, report, seconds } from './measures.js';
import { BenchService } from './service.js';

const IDS_AND_PLACES = {
  D0397: { groupIds: { SET: 'SPZ', TOT: 'TOZ' }, volumeDecimalPlaces: 4 },
  D0399: { groupIds: { SPX: 'SPY' }, volumeDecimalPlaces: 4 },
  D0400: { version: '002', groupIds: { SEZ: 'SEY', '07Z': '07Y' }, decimalPlaces: { SEZ: 6 } },
} satisfies Edition;

const MOVED = ['periodLabel', 'consumption', 'correctedConsumption', 'period', 'losses', 'correctedLosses'];
const FIELDS_MOVED = {
  D0397: { ...IDS_AND_PLACES.D0397, fields: { SET: MOVED } },
  D0399: { ...IDS_AND_PLACES.D0399, fields: { SPX: ['msidCount', ...MOVED] } },
  D0400: { ...IDS_AND_PLACES.D0400, fields: { SEZ: MOVED } },
} satisfies Edition;

/** The runs take turns with the plain service's, so that a busy host slows both. Gives the last run's number. */
async function compareRuns(
  { bundle, rounds }: Setup,
  plain: BenchService,
  other: BenchService,
  label: string,
): Promise<number> {
  let { runNumber } = await other.timeRun(bundle);
  const [plainTimes, times]: [number[], number[]] = [[], []];
  for (let round = 0; round < rounds; round++) {
    plainTimes.push((await plain.timeRun(bundle)).publishedMs);
    const timing = await other.timeRun(bundle);
    times.push(timing.publishedMs);
    runNumber = timing.runNumber;
  }
  report(label, `${(median(times) / median(plainTimes)).toFixed(2)}   (${seconds(median(times))})`);
  return runNumber;
}

async function timeLearning({ rounds, scratch }: Setup, service: BenchService, runNumber: number): Promise<void> {
  const folder = path.join(scratch, 'one-supplier');
  const supplier = await service.largestSupplier(runNumber);
  const files = await supplier.filesOf(runNumber);
  // A pull would bring the layout file too, and leave nothing to learn.
  writeBundle(
    folder,
    Object.fromEntries(await Promise.all(files.map(async (file) => [file.name, await supplier.download(file)]))),
  );
  const times: number[] = [];
  for (let round = 0; round < rounds; round++) times.push(await timeToEnd(() => svaa(['layouts', folder])));
  report("svaa layouts on the largest supplier's files", seconds(median(times)));
}

/** What an edition costs a run, and how long it takes to learn one. */
export async function editionCosts(setup: Setup): Promise<void> {
  const { bundle, scratch } = setup;
  const SVAA_LAYOUT_FILE = path.join(scratch, 'layouts.json');
  const under = (edition: Edition, work: (service: BenchService) => Promise<void>): Promise<void> => {
    writeFileSync(SVAA_LAYOUT_FILE, JSON.stringify(edition));
    return BenchService.use(bundle, work, 0, { SVAA_LAYOUT_FILE });
  };
  await BenchService.use(bundle, async (plain) => {
    await plain.timeRun(bundle);
    await under(IDS_AND_PLACES, async (service) => {
      const runNumber = await compareRuns(setup, plain, service, 'A run with other ids and places, over a plain one');
      await timeLearning(setup, service, runNumber);
    });
    await under(FIELDS_MOVED, async (service) => {
      await service.reconcile(await compareRuns(setup, plain, service, "The same, with the periods' fields moved"));
    });
  });
}
