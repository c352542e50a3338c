import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import pLimit from 'p-limit';
import { renumbered, withoutStamps } from '../harness/flow-text.js';
import { Child } from '../harness/svaa-process.js';
import { median, millisecondsOf, report, seconds } from './measures.js';
import { BenchService, runJsonOf, type Timing } from './service.js';
import { asSpreadsheetSaves, shuffled } from './variants.js';

export interface Setup {
  readonly bundle: string;
  /** A program and its first arguments. The bundle and an output folder are added. */
  readonly peer: readonly string[];
  readonly rounds: number;
  readonly scratch: string;
}

async function runPeer({ peer: [command = '', ...args], bundle }: Setup, out: string): Promise<void> {
  const child = new Child(command, [...args, bundle, out], process.env);
  if ((await child.exited) !== 0) throw new Error(`The peer failed: ${child.stderr}`);
}

/** Every file of a run against the peer's, but for the run's number, which the files repeat in their first lines. */
async function confirmFiles(
  { api }: BenchService,
  runNumber: number,
  peerFolder: string,
  peerRunNumber: number,
): Promise<number> {
  const files = await api.filesOf(runNumber);
  const asPeers = (text: string): string => renumbered(text, runNumber, peerRunNumber);
  if (files.length !== readdirSync(peerFolder).length) throw new Error('The peer made a different number of files');
  for (const file of files) {
    const theirs = withoutStamps(readFileSync(path.join(peerFolder, asPeers(file.name))));
    if (asPeers(withoutStamps(await api.download(file))) !== theirs)
      throw new Error(`${file.name} is not what the peer made`);
  }
  return files.length;
}

function reportStages(service: BenchService, timings: readonly Timing[]): void {
  const entries = (message: string, { runNumber }: Timing) =>
    service.processes.flatMap((each) => each.logged(message)).filter((entry) => entry.runNumber === runNumber);
  const spent = (message: string, field: string) => (timing: Timing) =>
    entries(message, timing).reduce((sum, entry) => sum + (entry[field] ?? 0), 0);
  const [check, store] = [spent('run stored', 'checkMs'), spent('run stored', 'storeMs')];
  const stages: Record<string, (timing: Timing) => number> = {
    upload: (timing) => timing.acceptedMs - check(timing) - store(timing),
    check,
    store,
    'generate and publish': (timing) => timing.publishedMs - timing.acceptedMs,
  };
  for (const [name, of] of Object.entries(stages)) report(`  ${name}`, seconds(median(timings.map(of))));
}

/** Gives our median time. */
export async function againstPeer(setup: Setup): Promise<number> {
  const { bundle, rounds, scratch } = setup;
  const variants = {
    'The same rows shuffled': shuffled(bundle, path.join(scratch, 'shuffled')),
    'As a spreadsheet saves them': asSpreadsheetSaves(bundle, path.join(scratch, 'spreadsheet')),
  };
  const peerFolder = path.join(scratch, 'peer');
  let ours = 0;
  await BenchService.use(bundle, async (service) => {
    const size = async (): Promise<number> =>
      Number((await service.sql<{ size: string }>('SELECT pg_database_size(current_database()) AS size'))[0]?.size);
    const sizeAtStart = await size();
    const timings: Timing[] = [];
    const peerTimes: number[] = [];
    for (let round = 0; round < rounds; round++) {
      rmSync(peerFolder, { recursive: true, force: true });
      peerTimes.push(await millisecondsOf(() => runPeer(setup, peerFolder)));
      // The peer leaves its files in the page cache, and our commits should not have to wait for them.
      execFileSync('sync');
      timings.push(await service.timeRun(bundle));
    }
    const times = timings.map((timing) => timing.publishedMs);
    ours = median(times);
    report('Upload to published', `${seconds(ours)}   (${times.map(seconds).join(', ')})`);
    reportStages(service, timings);
    report('The peer', `${seconds(median(peerTimes))}   (${peerTimes.map(seconds).join(', ')})`);
    report('Ratio', (ours / median(peerTimes)).toFixed(2));
    report('Peak memory', `${service.peakMib} MiB, and Postgres ${service.postgresPeakMib} MiB`);
    report('Growth of the database for one run', `${(((await size()) - sizeAtStart) / rounds / 1e6).toFixed(0)} MB`);

    const toConfirm = timings.slice(-1);
    for (const [name, variant] of Object.entries(variants)) {
      const pairs: [Timing, Timing][] = [];
      for (let round = 0; round < rounds; round++)
        pairs.push([await service.timeRun(bundle), await service.timeRun(variant)]);
      const [plain = 0, varied = 0] = [0, 1].map((side) => median(pairs.map((pair) => pair[side]?.publishedMs ?? 0)));
      report(`${name}, over the plain time`, `${(varied / plain).toFixed(2)}   (${seconds(varied)})`);
      toConfirm.push(...pairs.slice(-1).map(([, timing]) => timing));
    }
    const files = await service.api.filesOf(toConfirm[0]?.runNumber ?? 0);
    const downloadMs = await millisecondsOf(() =>
      pLimit(4).map(files, async (file) => void (await service.api.download(file))),
    );
    report(`Downloading all ${files.length} files, four at a time`, seconds(downloadMs));
    let confirmed = 0;
    for (const { runNumber } of toConfirm)
      confirmed += await confirmFiles(service, runNumber, peerFolder, runJsonOf(bundle).runNumber);
    report("Files that are the same as the peer's", `all ${confirmed}, of ${toConfirm.length} runs`);
  });
  return ours;
}
