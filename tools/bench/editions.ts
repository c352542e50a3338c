import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import type { Edition } from '../../src/flows/catalogue.js';
import { writeBundle } from '../harness/scratch.js';
import { svaa } from '../harness/svaa-process.js';
import { type Setup, timeToEnd } from './headline.js';
import { median, percentile, report, seconds } from './measures.js';
import { BenchService, type Timing } from './service.js';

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

/** The difference is smaller than a run's own spread, so it takes many pairs to show. */
const PAIRS_IN_A_ROUND = 3;

/** Each run is paired with one of the plain service's, so that a busy host slows both. Gives the last run's number. */
async function compareRuns(
  { bundle, rounds }: Setup,
  plain: BenchService,
  other: BenchService,
  label: string,
): Promise<number> {
  const timeAlone = (service: BenchService): Promise<Timing> => {
    // Otherwise a run would wait for the disk to take what the other service's last run wrote.
    execFileSync('sync');
    return service.timeRun(bundle);
  };
  let { runNumber } = await other.timeRun(bundle);
  const ratios: number[] = [];
  for (let pair = 0; pair < rounds * PAIRS_IN_A_ROUND; pair++) {
    // They take turns to go first, since the second runs beside what is left of the first one's chores.
    const earlier = pair % 2 === 0 ? await timeAlone(plain) : undefined;
    const timing = await timeAlone(other);
    const plainTiming = earlier ?? (await timeAlone(plain));
    ratios.push(timing.publishedMs / plainTiming.publishedMs);
    runNumber = timing.runNumber;
  }
  const [low, middle, high] = [25, 50, 75].map((percent) => percentile(ratios, percent).toFixed(2));
  report(label, `${middle}   (half of ${ratios.length} pairs from ${low} to ${high})`);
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
