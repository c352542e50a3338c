import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { getOrAdd, present } from '../../src/support/collections.js';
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
    'check and encode': check,
    store,
    'generate and publish': (timing) => timing.publishedMs - timing.acceptedMs,
    'of which waiting for screening': spent('run screened', 'waitMs'),
  };
  for (const [name, of] of Object.entries(stages)) report(`  ${name}`, seconds(median(timings.map(of))));
}

/** Times that are taken in turn with the peer's, so that a busy host slows both. */
class Race {
  readonly #peerTimes: number[] = [];
  readonly #ours = new Map<string, number[]>();

  constructor(private readonly timePeer: () => Promise<number>) {}

  async runPeer(): Promise<void> {
    this.#peerTimes.push(await this.timePeer());
  }

  add(name: string, ms: number): void {
    getOrAdd(this.#ours, name, () => []).push(ms);
  }

  report(): void {
    const peerMs = median(this.#peerTimes);
    const each = (times: readonly number[]): string => `(${times.map(seconds).join(', ')})`;
    report('The peer', `${seconds(peerMs)}   ${each(this.#peerTimes)}`);
    for (const [name, times] of this.#ours)
      report(name, `${(median(times) / peerMs).toFixed(2)} of the peer's   ${each(times)}`);
  }
}

/** A service that has had a run already. */
function warmRuns({ bundle, rounds }: Setup, race: Race, peerFolder: string): Promise<void> {
  return BenchService.use(bundle, async (service) => {
    const sizeAtStart = await service.databaseBytes();
    await service.timeRun(bundle);
    const timings: Timing[] = [];
    for (let round = 0; round < rounds; round++) {
      await race.runPeer();
      timings.push(await service.timeRun(bundle));
    }
    for (const { publishedMs } of timings) race.add('Upload to published', publishedMs);
    race.report();
    reportStages(service, timings);
    report('Peak memory', `${service.peakMib} MiB, and Postgres ${service.postgresPeakMib} MiB`);
    report(
      'Growth of the database for one run',
      megabytes(((await service.databaseBytes()) - sizeAtStart) / (rounds + 1)),
    );
    const { runNumber } = present(timings.at(-1), 'a run');
    report(
      "Files that are the same as the peer's",
      `all ${await confirmFiles(service, runNumber, peerFolder, runJsonOf(bundle).runNumber)}`,
    );
  });
}

/** Each round has a new service and a new database. */
async function coldStarts({ bundle, rounds, scratch }: Setup, race: Race): Promise<void> {
  const out = path.join(scratch, 'ours');
  for (let round = 0; round < rounds; round++) {
    await race.runPeer();
    await BenchService.use(bundle, async (service) => {
      const { runNumber, publishedMs } = await service.timeRun(bundle);
      race.add("Upload to published, for a service's first run", publishedMs);
      race.add('Reconciling a run', await millisecondsOf(() => service.reconcile(runNumber)));
      const login = { SVAA_URL: service.api.url, SVAA_KEY: ADMIN_KEY };
      race.add('svaa pull of all the files', await timeToEnd(() => svaa(['pull', '--out', out], login)));
    });
    race.add('svaa check of all the files', await timeToEnd(() => svaa(['check', out])));
    rmSync(out, { recursive: true });
    race.add('svaa generate, from a cold start', await timeToEnd(() => svaa(['generate', bundle, '--out', out])));
    rmSync(out, { recursive: true });
  }
  race.report();
}

/** The headline figures, each a median over the peer's median in the same minutes. */
export async function againstPeer(setup: Setup): Promise<void> {
  const [command = '', ...args] = setup.peer ?? ownPeer();
  const peerFolder = path.join(setup.scratch, 'peer');
  const timePeer = async (): Promise<number> => {
    rmSync(peerFolder, { recursive: true, force: true });
    const ms = await timeToEnd(() => new Child(command, [...args, setup.bundle, peerFolder], process.env));
    execFileSync('sync');
    return ms;
  };
  // Its first run would count the reading of its own code from disk.
  await timePeer();
  await warmRuns(setup, new Race(timePeer), peerFolder);
  await coldStarts(setup, new Race(timePeer));
  rmSync(peerFolder, { recursive: true });
}
