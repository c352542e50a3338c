import { createWriteStream, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { daysAfter } from '../../src/domain/calendar.js';
import { WRITTEN_REPORTS } from '../../src/resources/reports.js';
import { present } from '../../src/support/collections.js';
import { succeeded } from '../harness/api-client.js';
import { costOf, described } from './files.js';
import type { Setup } from './headline.js';
import { medianMs, megabytes, report, seconds } from './measures.js';
import { BenchService } from './service.js';

const DAYS = 31;
/** No day from this one on has a change of the clocks for over a month. */
const FIRST_DAY = '2024-01-01';

/** The same figures stand for each day, under its own date. */
function copyForEachDay(from: string, to: string): void {
  for (const name of WRITTEN_REPORTS) {
    const bytes = readFileSync(path.join(from, `${name}.json`));
    const key = '"settlementDate":"';
    const dates: number[] = [];
    for (let at = bytes.indexOf(key); at >= 0; at = bytes.indexOf(key, at + 1)) dates.push(at + key.length);
    for (let day = 0; day < DAYS; day++) {
      const date = daysAfter(FIRST_DAY, day);
      for (const at of dates) bytes.write(date, at, 'latin1');
      writeFileSync(path.join(to, `${name}_${date}.json`), bytes);
    }
  }
}

/** Elexon's JSON reports for the largest supplier: made by the service, and then read by the commands. */
export async function jsonReports({ bundle, rounds, scratch }: Setup): Promise<void> {
  const [run, month] = [path.join(scratch, 'reports-of-run'), path.join(scratch, 'reports-of-month')];
  for (const folder of [run, month]) mkdirSync(folder);
  await BenchService.use(bundle, async (service) => {
    const { runNumber } = await service.timeRun(bundle);
    const supplier = await service.largestSupplier(runNumber);
    async function save(name: string): Promise<void> {
      const { body } = await succeeded(supplier.call('GET', `/v1/runs/${runNumber}/reports/${name}`));
      await pipeline(present(body, 'the body'), createWriteStream(path.join(run, `${name}.json`)));
    }
    for (const name of WRITTEN_REPORTS) await save(name);
    const ms = await medianMs(rounds, () => save('REP-003'));
    report(
      "The largest supplier's REP-003, for all its GSP Groups",
      `${seconds(ms)}   (${megabytes(statSync(path.join(run, 'REP-003.json')).size)})`,
    );
  });
  report("svaa check of one run's three reports", described(await costOf(['check', run], rounds)));
  copyForEachDay(run, month);
  report(
    `svaa volumes over ${DAYS} days of them, by GSP Group and period`,
    described(await costOf(['volumes', month, '--by', 'gspGroup,period'], 1)),
  );
  rmSync(month, { recursive: true });
}
