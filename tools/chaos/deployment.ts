import { rmSync } from 'node:fs';
import path from 'node:path';
import { freePort } from '../../src/store/embedded/cluster.js';
import { postmasterOf } from '../../src/store/embedded/processes.js';
import { stopServer } from '../../src/store/embedded/server.js';
import { ApiClient } from '../harness/api-client.js';
import { type Server, startPostgres, startRedis } from '../harness/debian-servers.js';
import { embeddedUrl, scratchFolder } from '../harness/scratch.js';
import { type Child, SERVICE_DEFAULTS, svaa, until, type Variables } from '../harness/svaa-process.js';

export const SHAPES = ['embedded', 'production'] as const;
export type Shape = (typeof SHAPES)[number];

const COMMANDS: Record<Shape, string[][]> = {
  embedded: [['serve'], ['worker']],
  production: [['serve', '--no-worker'], ['worker'], ['worker']],
};

/** Real processes on an empty database. The API is process 0. One that a fault has ended is started again, as an init system would. */
export class Deployment {
  readonly processes: Child[];
  readonly api: ApiClient;

  private constructor(
    readonly shape: Shape,
    private readonly folder: string,
    private readonly env: Variables,
    readonly postgres: Server | undefined,
    readonly redis: Server | undefined,
  ) {
    this.api = new ApiClient(`http://127.0.0.1:${env.PORT}`);
    this.processes = COMMANDS[shape].map((args) => svaa(args, env));
  }

  /** Starts every process at once, and does not wait for them. */
  static async launch(shape: Shape): Promise<Deployment> {
    const folder = scratchFolder('chaos');
    const [postgres, redis] =
      shape === 'production' ? await Promise.all([startPostgres(path.join(folder, 'external')), startRedis()]) : [];
    const servers = { DATABASE_URL: postgres?.url, REDIS_URL: redis?.url, SVAA_DATA_DIR: folder };
    const env = {
      ...SERVICE_DEFAULTS,
      ...servers,
      PORT: String(await freePort()),
      SVAA_THREADS: '1',
      SVAA_RATE_LIMIT: '1000000',
      LOG_LEVEL: 'warn',
    };
    return new Deployment(shape, folder, env, postgres, redis);
  }

  get databaseUrl(): string {
    return this.postgres?.url ?? embeddedUrl(this.folder);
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
    await Promise.all([stopServer(this.folder, 'SIGQUIT'), this.postgres?.stop('SIGQUIT'), this.redis?.stop()]);
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
