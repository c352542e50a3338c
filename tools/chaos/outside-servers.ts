import { rmSync } from 'node:fs';
import path from 'node:path';
import { Relay } from '../harness/relay.js';
import { query } from '../harness/scratch.js';
import { type Server, startPgBouncer, startPostgres, startRedis, startStandby } from '../harness/servers.js';
import { SmallDisk } from '../harness/small-disk.js';
import { until, type Variables } from '../harness/svaa-process.js';

const SETTINGS = ['max_wal_size=96MB', 'max_connections=200', 'timezone=Europe/London'];

/** These are Postgres on a disk of its own, with Redis or with PgBouncer in transaction mode. Each is reached through a relay. */
export class OutsideServers {
  #generation = 0;

  private constructor(
    readonly disk: SmallDisk,
    public postgres: Server,
    readonly toPostgres: Relay,
    readonly pooler: Server | undefined,
    readonly redis: Server | undefined,
    readonly toRedis: Relay | undefined,
  ) {}

  static async start(folder: string, isPooled: boolean): Promise<OutsideServers> {
    const disk = new SmallDisk(path.join(folder, 'disk'));
    const postgres = await startPostgres(path.join(disk.folder, '0'), ...SETTINGS);
    const toPostgres = await Relay.to(postgres.url);
    const pooler = isPooled
      ? await startPgBouncer(path.join(folder, 'pooler'), toPostgres.url, 'transaction')
      : undefined;
    const redis = isPooled ? undefined : await startRedis();
    return new OutsideServers(disk, postgres, toPostgres, pooler, redis, redis && (await Relay.to(redis.url)));
  }

  get settings(): Variables {
    return {
      DATABASE_URL: (this.pooler ?? this.toPostgres).url,
      DIRECT_URL: this.pooler && this.toPostgres.url,
      REDIS_URL: this.toRedis?.url,
    };
  }

  /** Kills the primary, and points its address at a synchronous standby, which is promoted after `meanwhile`. */
  async failOver(meanwhile: () => Promise<unknown>): Promise<void> {
    const folderOf = (generation: number): string => path.join(this.disk.folder, String(generation));
    const primary = this.postgres;
    const standby = await startStandby(folderOf(++this.#generation), primary, ...SETTINGS);
    this.postgres = standby;
    await query(primary.url, `ALTER SYSTEM SET synchronous_standby_names = '*'`);
    await query(primary.url, 'SELECT pg_reload_conf()');
    await until(
      'the standby to be synchronous',
      async () => (await query(primary.url, `SELECT FROM pg_stat_replication WHERE sync_state = 'sync'`)).length,
    );
    // Once this commit is confirmed, so is every one before it.
    await query(primary.url, 'CREATE TEMPORARY TABLE nothing (); ALTER ROLE svaa LOGIN');
    await primary.stop('SIGQUIT');
    this.toPostgres.target = standby.url;
    await meanwhile();
    await query(standby.url, 'SELECT pg_promote()');
    rmSync(folderOf(this.#generation - 1), { recursive: true });
  }

  async stop(): Promise<void> {
    await Promise.all([this.postgres.stop('SIGQUIT'), this.redis?.stop(), this.pooler?.stop('SIGKILL')]);
    for (const relay of [this.toPostgres, this.toRedis]) relay?.close();
    this.disk.remove();
  }
}
