import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { daysAfter } from '../../src/domain/calendar.js';
import { run } from '../../src/resources/runs.js';
import { sortedBy } from '../../src/support/collections.js';
import { withCommas } from '../../src/support/wording.js';
import { type ApiClient, succeeded } from '../harness/api-client.js';
import { until } from '../harness/svaa-process.js';
import { copyRun, LISTED, SUMMARISED, settle } from './copies.js';
import type { Setup } from './headline.js';
import { medianMs, megabytes, millisecondsOf, peakDuring, report, seconds } from './measures.js';
import { BenchService } from './service.js';

const DAYS = 31;

async function drained(api: ApiClient, route: string): Promise<number> {
  let lines = 0;
  for await (const chunk of (await succeeded(api.call('GET', route))).body ?? [])
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
  return lines;
}

const overDays = (days: number, query: string): string =>
  `/v1/volumes?format=csv&from=2024-01-01&to=${daysAfter('2024-01-01', days - 1)}&${query}`;

async function reportDetail(service: BenchService, supplier: ApiClient): Promise<void> {
  const query = 'by=bmUnit,ccc,period';
  const tenthMs = (await medianMs(3, () => drained(supplier, overDays(3, query)))) * (DAYS / 30);
  const before = service.residentMib;
  const startedAt = performance.now();
  const { peak, result: rows } = await peakDuring(
    () => service.residentMib,
    () => drained(supplier, overDays(DAYS, query)),
  );
  const ms = performance.now() - startedAt;
  report(
    `${DAYS} days by BM Unit, class and period`,
    `${seconds(ms)}, in ${peak - before} MiB more   (${withCommas(rows - 1)} rows)`,
  );
  report('Ten times the days, over the time for one tenth', (ms / tenthMs).toFixed(1));
}

async function reportArchive(service: BenchService, supplier: ApiClient, runNumber: number): Promise<void> {
  const { api } = service;
  await succeeded(api.call('POST', `/v1/runs/${runNumber}/archive`));
  const archived = async () => {
    const found = await api.expect(run, 'GET', `/v1/runs/${runNumber}`);
    return found.archivedAt ? found : undefined;
  };
  const started = performance.now();
  const { archive } = await until('the move', archived, 300_000, 250);
  report(
    'Size of a run in the archive',
    `${megabytes(archive?.bytes ?? 0)}   (moved in ${seconds(performance.now() - started)})`,
  );
  const [largest] = sortedBy(await supplier.filesOf(runNumber), (file) => -file.bytes);
  const firstByte = async () =>
    (await succeeded(supplier.call('GET', `/v1/files/${largest?.id}/content`))).body?.cancel();
  report('First byte of its largest file, from a folder', seconds(await millisecondsOf(firstByte)));
}

/** What one archived run leaves, with its indexes: the growth of the database for each of many copies of it. */
async function reportLeft(service: BenchService, of: number): Promise<void> {
  await settle(service);
  const before = await service.databaseBytes();
  await copyRun(service, { of, from: 101, to: 120, date: `'2022-01-01'::date + n`, code: `'SF'` }, [
    ...LISTED,
    ...SUMMARISED,
  ]);
  report('Left in Postgres once archived', megabytes(((await service.databaseBytes()) - before) / 20));
}

/** Each day has an SF and an R1, which are copies of one run. The R1's import factors are 0.001 higher. */
export function monthAndArchive({ bundle, scratch, rounds }: Setup): Promise<void> {
  const measure = async (service: BenchService): Promise<void> => {
    const { runNumber: of } = await service.timeRun(bundle);
    await reportLeft(service, of);
    const tables = [...LISTED, ...SUMMARISED, 'unit_series'];
    await copyRun(service, { of, from: 1, to: DAYS, date: `'2023-12-31'::date + n`, code: `'SF'` }, tables);
    await copyRun(service, { of, from: 51, to: 50 + DAYS, date: `'2023-12-31'::date + n - 50`, code: `'R1'` }, tables, {
      import_factor: 'import_factor + 0.001',
    });
    await settle(service);
    const supplier = await service.largestSupplier(of);
    const time = async (label: string, query: string): Promise<void> =>
      report(label, seconds(await medianMs(rounds, () => drained(supplier, overDays(DAYS, query)))));
    await time(`${DAYS} days by GSP Group and period`, 'by=gspGroup,period');
    await time('The same with against', 'by=gspGroup,period&against=SF');
    await reportDetail(service, supplier);
    await reportArchive(service, supplier, of);
    await service.sql('TRUNCATE unit_series');
    await time(`${DAYS} days by GSP Group and period, with no bulk in Postgres`, 'by=gspGroup,period');
  };
  return BenchService.use(bundle, measure, 0, { SVAA_ARCHIVE_URL: pathToFileURL(path.join(scratch, 'archive')).href });
}
