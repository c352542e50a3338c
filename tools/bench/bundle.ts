import { createWriteStream, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { pathToFileURL } from 'node:url';
import { run } from '../../src/resources/runs.js';
import { succeeded } from '../harness/api-client.js';
import { withoutStamps } from '../harness/flow-text.js';
import { svaa, until } from '../harness/svaa-process.js';
import { type Setup, timeToEnd } from './headline.js';
import { megabytes, millisecondsOf, peakDuring, report, seconds } from './measures.js';
import { BenchService } from './service.js';

async function fetchBundle(service: BenchService, runNumber: number, file: string, label: string): Promise<void> {
  const download = async (): Promise<void> => {
    const { body } = await succeeded(service.api.call('GET', `/v1/runs/${runNumber}/bundle`));
    await pipeline(body ?? [], createWriteStream(file));
  };
  const beforeMib = service.residentMib;
  const { peak, result: ms } = await peakDuring(
    () => service.residentMib,
    () => millisecondsOf(download),
  );
  report(label, `${seconds(ms)}, in ${peak - beforeMib} MiB more; ${megabytes(statSync(file).size)}`);
}

/** A run's bundle, from Postgres and from the archive; and the files that are made from it, against the service's. */
export function runBundle({ bundle, scratch }: Setup): Promise<void> {
  const at = (name: string): string => path.join(scratch, name);
  const settings = { SVAA_ARCHIVE_URL: pathToFileURL(at('bundle-archive')).href };
  const work = async (service: BenchService): Promise<void> => {
    const { api } = service;
    const { runNumber } = await service.timeRun(bundle);
    await fetchBundle(service, runNumber, at('stored.zip'), "A run's bundle");
    await timeToEnd(() => svaa(['generate', at('stored.zip'), '--out', at('again')]));
    const files = await api.filesOf(runNumber);
    if (files.length !== readdirSync(at('again')).length) throw new Error('The bundle made another number of files');
    for (const file of files) {
      if (withoutStamps(await api.download(file)) !== withoutStamps(readFileSync(at(`again/${file.name}`))))
        throw new Error(`The bundle made another ${file.name}`);
    }
    rmSync(at('again'), { recursive: true });
    report('Files that it makes again', `all ${files.length}`);

    await succeeded(api.call('POST', `/v1/runs/${runNumber}/archive`));
    await until('the move', async () => (await api.expect(run, 'GET', `/v1/runs/${runNumber}`)).archivedAt);
    await fetchBundle(service, runNumber, at('archived.zip'), 'The same bytes, once it is archived');
    if (!readFileSync(at('archived.zip')).equals(readFileSync(at('stored.zip'))))
      throw new Error("An archived run's bundle is not the same");
  };
  return BenchService.use(bundle, work, 0, settings);
}
