import { rmSync } from 'node:fs';
import path from 'node:path';
import { costOf, described } from './files.js';
import type { Setup } from './headline.js';
import { median, report, seconds } from './measures.js';
import { BenchService } from './service.js';

export async function largeRun({ bundle }: Setup, large: string): Promise<void> {
  await BenchService.use(bundle, async (service) => {
    await service.timeRun(bundle);
    const plain: number[] = [];
    for (let round = 0; round < 3; round++) plain.push((await service.timeRun(bundle)).publishedMs);
    await service.replaceStandingData(large);
    const { runNumber, publishedMs } = await service.timeRun(large);
    report(
      'The large bundle',
      `${seconds(publishedMs)}, ${(publishedMs / median(plain)).toFixed(1)} times the plain time, in ${service.peakMib} MiB`,
    );
    await service.reconcile(runNumber);
  });
}

/** Each worker has one thread, so that a second has a core to use. */
export async function sharedWork({ bundle, rounds }: Setup): Promise<void> {
  for (const workers of [1, 2]) {
    const measure = async (service: BenchService): Promise<void> => {
      const times: number[] = [];
      for (let round = 0; round < rounds; round++) times.push((await service.timeRun(bundle)).publishedMs);
      const jobs = service.processes.slice(1).map((worker) => worker.logged('job done').length);
      report(
        `An API and ${workers} worker process${workers > 1 ? 'es' : ''} of one thread`,
        `${seconds(median(times))}, in ${service.peakMib} MiB; jobs done: ${jobs.join(' and ')}`,
      );
    };
    await BenchService.use(bundle, measure, workers, { SVAA_THREADS: '1' });
  }
}

export async function coldStart({ bundle, rounds, scratch }: Setup): Promise<void> {
  const out = path.join(scratch, 'generated');
  const cost = await costOf(['generate', bundle, '--out', out], rounds, () => rmSync(out, { recursive: true }));
  report('svaa generate, from a cold start', described(cost));
}
