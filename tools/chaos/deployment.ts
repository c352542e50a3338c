import { mkdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { freePort } from '../../src/store/embedded/cluster.js';
import { postmasterOf } from '../../src/store/embedded/processes.js';
import { stopServer } from '../../src/store/embedded/server.js';
import { ApiClient } from '../harness/api-client.js';
import { embeddedUrl, scratchFolder } from '../harness/scratch.js';
import type { Child, Variables } from '../harness/svaa-process.js';
import { SERVICE_DEFAULTS, svaa, until } from '../harness/svaa-process.js';
import { OutsideServers } from './outside-servers.js';

export const SHAPES = ['embedded', 'production', 'pooled'] as const;
export type Shape = (typeof SHAPES)[number];

const APART = [['serve', '--no-worker'], ['worker'], ['worker']];
const COMMANDS: Record<Shape, string[][]> = { embedded: [['serve'], ['worker']], production: APART, pooled: APART };

/** Real processes on an empty database. The API is process 0. One that a fault has ended is started again, as an init system would. */
export class Deployment {
  readonly processes: Child[];
  readonly api: ApiClient;

  private constructor(
    readonly shape: Shape,
    private readonly folder: string,
    private readonly env: Variables,
    /** Undefined with the embedded database. */
    readonly servers: OutsideServers | undefined,
  ) {
    this.api = new ApiClient(`http://127.0.0.1:${env.PORT}`);
    this.processes = COMMANDS[shape].map((args) => svaa(args, env));
  }

  /** Starts every process at once, and does not wait for them. */
  static async launch(shape: Shape): Promise<Deployment> {
    const folder = scratchFolder('chaos');
    const servers = shape === 'embedded' ? undefined : await OutsideServers.start(folder, shape === 'pooled');
    mkdirSync(path.join(folder, 'archive'));
    const env = {
      ...SERVICE_DEFAULTS,
      ...servers?.settings,
      SVAA_DATA_DIR: folder,
      SVAA_ARCHIVE_URL: pathToFileURL(path.join(folder, 'archive')).href,
      PORT: String(await freePort()),
      SVAA_THREADS: '1',
      SVAA_RATE_LIMIT: '1000000',
      LOG_LEVEL: 'warn',
    };
    return new Deployment(shape, folder, env, servers);
  }

  get archiveFolder(): string {
    return path.join(this.folder, 'archive');
  }

  get databaseUrl(): string {
    return this.servers?.postgres.url ?? embeddedUrl(this.folder);
  }

  /** The indexes of the processes that take jobs. */
  get workers(): number[] {
    return this.shape === 'embedded' ? [0, 1] : [1, 2];
  }

  /** Gives the exit status of the process that it ended. */
  async restart(index: number, signal: NodeJS.Signals): Promise<number | null | undefined> {
    const status = await this.processes[index]?.stop(signal);
    this.processes[index] = svaa(COMMANDS[this.shape][index] ?? [], this.env);
    return status;
  }

  killEmbeddedPostgres(signal: NodeJS.Signals): void {
    const server = postmasterOf(path.join(this.folder, 'postgres'));
    if (server?.status !== 'ready') throw new Error('The embedded Postgres is not running');
    process.kill(server.pid, signal);
  }

  async readiness(): Promise<number | undefined> {
    return (
      await this.api.call('GET', '/health/ready', undefined, {}, AbortSignal.timeout(5000)).catch(() => undefined)
    )?.status;
  }

  async ready(): Promise<void> {
    for (const each of this.processes) await each.printed(/Listening|started/);
    await until('/health/ready', async () => (await this.readiness()) === 200, 60_000, 100);
    const dead = this.processes.find((each) => !each.isRunning);
    if (dead) throw new Error(`A process ended by itself:\n${dead.stderr.slice(-3000)}`);
  }

  async remove(): Promise<void> {
    await Promise.all(this.processes.map((each) => each.stop('SIGKILL')));
    await Promise.all([stopServer(this.folder, 'SIGQUIT'), this.servers?.stop()]);
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
