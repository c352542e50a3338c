import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { reconciliation } from '../../src/resources/analysis.js';
import { present } from '../../src/support/collections.js';
import { succeeded } from '../harness/api-client.js';
import { renumbered, withoutStamps } from '../harness/flow-text.js';
import { ADMIN_KEY, Child, svaa } from '../harness/svaa-process.js';
import { median, megabytes, millisecondsOf, report, seconds } from './measures.js';
import { BenchService, runJsonOf, type Timing } from './service.js';

export interface Setup {
  readonly bundle: string;
  /** A program and its first arguments. The bundle and an output folder are added. */
  readonly peer: readonly string[] | undefined;
  readonly rounds: number;
  readonly scratch: string;
}

const OWN_PEER = fileURLToPath(new URL('../duckdb-peer', import.meta.url));

/** DuckDB is installed only now, so that no user of the service has to. */
function ownPeer(): string[] {
  if (!existsSync(path.join(OWN_PEER, 'node_modules')))
    execFileSync('npm', ['install', '--no-package-lock', '--no-audit', '--no-fund'], { cwd: OWN_PEER });
  return [process.execPath, path.join(OWN_PEER, 'peer.mjs')];
}

/** What was written before is synced first, so that no command waits for another's files. */
export async function timeToEnd(start: () => Child): Promise<number> {
  execFileSync('sync');
  return millisecondsOf(async () => {
    const child = start();
    if ((await child.exited) !== 0) throw new Error(`${child.process.spawnargs.join(' ')} failed: ${child.stderr}`);
  });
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
    'of which waiting for screening': spent('run screened', 'waitMs'),
  };
  for (const [name, of] of Object.entries(stages)) report(`  ${name}`, seconds(median(timings.map(of))));
}

/** The headline figures, each over the peer's median time in the same minutes. */
export async function againstPeer({
  bundle,
  rounds,
  scratch,
  peer: [command = '', ...args] = ownPeer(),
}: Setup): Promise<void> {
  const [peerFolder, out] = [path.join(scratch, 'peer'), path.join(scratch, 'ours')];
  const peerTimes: number[] = [];
  const runPeer = async (): Promise<void> => {
    rmSync(peerFolder, { recursive: true, force: true });
    peerTimes.push(await timeToEnd(() => new Child(command, [...args, bundle, peerFolder], process.env)));
    execFileSync('sync');
  };
  const ours: Record<string, number> = {};
  await BenchService.use(bundle, async (service) => {
    const sizeAtStart = await service.databaseBytes();
    const first = await service.timeRun(bundle);
    const timings: Timing[] = [];
    for (let round = 0; round < rounds; round++) {
      await runPeer();
      timings.push(await service.timeRun(bundle));
    }
    ours['Upload to published'] = median(timings.map((timing) => timing.publishedMs));
    ours["The same, for a service's first run"] = first.publishedMs;
    reportStages(service, timings);
    report('Peak memory', `${service.peakMib} MiB, and Postgres ${service.postgresPeakMib} MiB`);
    report(
      'Growth of the database for one run',
      megabytes(((await service.databaseBytes()) - sizeAtStart) / (rounds + 1)),
    );
    const { runNumber } = present(timings.at(-1), 'a run');
    ours['Reconciling a run'] = await millisecondsOf(async () => {
      if (!(await service.api.expect(reconciliation, 'GET', `/v1/runs/${runNumber}/reconciliation`)).ok)
        throw new Error('The run does not reconcile');
    });
    report(
      "Files that are the same as the peer's",
      `all ${await confirmFiles(service, runNumber, peerFolder, runJsonOf(bundle).runNumber)}`,
    );
    for (const other of [first, ...timings.slice(0, -1)])
      await succeeded(service.api.call('POST', `/v1/runs/${other.runNumber}/purge`));
    await service.sql('VACUUM');
    ours['svaa pull of all the files'] = await timeToEnd(() =>
      svaa(['pull', '--out', out], { SVAA_URL: service.api.url, SVAA_KEY: ADMIN_KEY }),
    );
  });
  ours['svaa check of all the files'] = await timeToEnd(() => svaa(['check', out]));
  rmSync(out, { recursive: true });
  ours['svaa generate, from a cold start'] = await timeToEnd(() => svaa(['generate', bundle, '--out', out]));
  for (const folder of [out, peerFolder]) rmSync(folder, { recursive: true });
  report('The peer', `${seconds(median(peerTimes))}   (${peerTimes.map(seconds).join(', ')})`);
  for (const [name, ms] of Object.entries(ours))
    report(name, `${(ms / median(peerTimes)).toFixed(2)} of the peer's   (${seconds(ms)})`);
}
