import { comparison, explanation, periodVolumes } from '../../src/resources/analysis.js';
import { sortedBy } from '../../src/support/collections.js';
import { feedDuring } from './feed.js';
import type { Setup } from './headline.js';
import { median, millisecondsOf, report, seconds } from './measures.js';
import { BenchService } from './service.js';

/** Times the questions of the largest supplier, about two runs that differ in every factor. */
export function analysisTimes({ bundle, rounds }: Setup): Promise<void> {
  return BenchService.use(bundle, async (service) => {
    const { api } = service;
    const [n, m] = [(await service.timeRun(bundle)).runNumber, (await service.timeRun(bundle)).runNumber];
    await service.sql(
      'UPDATE corrections SET import_factor = import_factor + 0.001, export_factor = export_factor - 0.001 WHERE run_number = $1',
      [m],
    );
    const supplier = await service.largestSupplier(n);
    const time = async (label: string, ask: () => Promise<unknown>): Promise<void> => {
      const times: number[] = [];
      for (let round = 0; round < rounds; round++) times.push(await millisecondsOf(ask));
      report(label, `${median(times).toFixed(0)} ms   (the first ${times[0]?.toFixed(0)} ms)`);
    };
    await time("Comparing the largest supplier's two runs", () =>
      supplier.expect(comparison, 'GET', `/v1/runs/${n}/compare/${m}`),
    );
    const { volumes } = await supplier.expect(periodVolumes, 'GET', `/v1/runs/${n}/volumes/35?limit=1000`);
    const last = sortedBy(volumes, (volume) => volume.bmUnit).at(-1);
    await time('Explaining a figure near the end of its D0400', () =>
      supplier.expect(explanation, 'GET', `/v1/runs/${n}/explain?bmUnit=${last?.bmUnit}&ccc=${last?.ccc}&period=35`),
    );
    const feed = await feedDuring(supplier, async () => {
      report(
        'Comparing the whole market',
        seconds(await millisecondsOf(() => api.expect(comparison, 'GET', `/v1/runs/${n}/compare/${m}`))),
      );
    });
    report("The feed's 95th percentile meanwhile", feed);
  });
}
