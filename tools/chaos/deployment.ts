import { rmSync } from 'node:fs';
import path from 'node:path';
import { postmasterOf } from '../../src/store/embedded/processes.js';
import { stopServer } from '../../src/store/embedded/server.js';
import { ApiClient } from '../harness/api-client.js';
import { reservePort } from '../harness/ports.js';
import { embeddedUrl, scratchFolder } from '../harness/scratch.js';
import { type Child, SERVICE_DEFAULTS, svaa, until, type Variables } from '../harness/svaa-process.js';
import { FolderArchive, S3Archive } from './archives.js';
import { OutsideServers } from './outside-servers.js';

export const SHAPES = ['embedded', 'production', 'pooled'] as const;
export type Shape = (typeof SHAPES)[number];

const API_AND_TWO_WORKERS = [['serve', '--no-worker'], ['worker'], ['worker']];
const COMMANDS: Record<Shape, string[][]> = {
  embedded: [['serve'], ['worker']],
  production: API_AND_TWO_WORKERS,
  pooled: API_AND_TWO_WORKERS,
};

/** A deployment is real processes on an empty database. The API is process 0. A process that a fault has ended is started again, as an init system would. */
export class Deployment {
  readonly processes: Child[];
  readonly api: ApiClient;

  private constructor(
    readonly shape: Shape,
    readonly folder: string,
    private readonly env: Variables,
    /** The embedded shape has none. */
    readonly servers: OutsideServers | undefined,
    readonly archive: FolderArchive | S3Archive,
  ) {
    this.api = new ApiClient(`http://127.0.0.1:${env.PORT}`);
    this.processes = COMMANDS[shape].map((args) => svaa(args, env));
  }

  /** Starts every process at once, and does not wait for them. */
  static async launch(shape: Shape, archiveKind: 'folder' | 's3'): Promise<Deployment> {
    const folder = scratchFolder('chaos');
    const archiveFolder = path.join(folder, 'archive');
    const [servers, archive] = await Promise.all([
      shape === 'embedded' ? undefined : OutsideServers.start(folder, shape === 'pooled'),
      archiveKind === 's3' ? S3Archive.start(archiveFolder) : new FolderArchive(archiveFolder),
    ]);
    const env = {
      ...SERVICE_DEFAULTS,
      ...servers?.settings,
      ...archive.settings,
      SVAA_DATA_DIR: folder,
      SVAA_DB_PORT: String(await reservePort()),
      PORT: String(await reservePort()),
      SVAA_THREADS: '1',
      SVAA_RATE_LIMIT: '1000000',
      LOG_LEVEL: 'warn',
    };
    return new Deployment(shape, folder, env, servers, archive);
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

  async restartAll(): Promise<void> {
    await Promise.all(this.processes.map((_, index) => this.restart(index, 'SIGKILL')));
  }

  /** Stops every process as an operator would, and afterwards waits until they are all ready again. */
  async whileStopped(work: () => Promise<void>): Promise<void> {
    await Promise.all(this.processes.map((each) => each.stop()));
    if (postmasterOf(path.join(this.folder, 'postgres'))) throw new Error('The embedded Postgres was left running');
    await work();
    await this.restartAll();
    await this.ready();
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
    await Promise.all([stopServer(this.folder, 'SIGQUIT'), this.servers?.stop(), this.archive.stop()]);
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
