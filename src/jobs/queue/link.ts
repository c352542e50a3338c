import { createPostgresBackend, type Job, Queue, runMigrations, Worker, withBackend } from 'bullmq';
import type { Cluster, Redis } from 'ioredis';
import type pg from 'pg';
import { CONNECT_TIMEOUT_MS, connected, connectionPool, SILENCE_MS } from '../../store/postgres/connections.js';
import { within } from '../../support/deadline.js';

const CLOSE_TIMEOUT_MS = 1000;
/** A worker that dies or freezes loses its job after about the sum of these. */
const WORKER_OPTIONS = { lockDuration: 8000, stalledInterval: 3000 };
/** BullMQ keeps nothing once a job has ended, so that the sweep can queue the same id again. */
const JOB_OPTIONS = { removeOnComplete: true, removeOnFail: true };

const QUEUE_SESSION = `SET search_path = bullmq; SET default_transaction_isolation = 'read committed'`;

export interface LinkOptions {
  readonly name: string;
  readonly databaseUrl: string;
  readonly connections: number;
  /** It is undefined where the queue is in Postgres. */
  readonly redis: Redis | Cluster | undefined;
  /** It is undefined in a process that only adds jobs. */
  readonly work: { readonly concurrency: number; run(task: string): Promise<void> } | undefined;
  onBroken(error: unknown): void;
}

type Ends = {
  queue: Pick<Queue, 'waitUntilReady' | 'close' | 'count'> & {
    addBulk(jobs: { name: string; data: string; opts: object }[]): Promise<unknown>;
  };
  worker: Pick<Worker, 'waitUntilReady' | 'close' | 'run'> | undefined;
};

/** Makes or upgrades BullMQ's own tables, for when it runs on Postgres. */
export function migrateQueue(databaseUrl: string): Promise<void> {
  const migrate = async (client: pg.Client): Promise<void> => {
    await client.query(QUEUE_SESSION);
    await runMigrations(client);
  };
  return connected(databaseUrl, migrate, { types: undefined });
}

/** One connection to BullMQ, on either back end. It never reconnects: when it breaks, its owner makes another. */
export class QueueLink {
  readonly #redis: Redis | Cluster | undefined;
  readonly #pool: pg.Pool | undefined;
  readonly #ends: Ends;

  constructor(private readonly options: LinkOptions) {
    const { name, databaseUrl, connections, redis, work, onBroken } = options;
    const processor = async (job: Job<string>): Promise<void> => work?.run(job.data);
    const workerOptions = {
      ...WORKER_OPTIONS,
      concurrency: work?.concurrency,
      autorun: false,
      maxStalledCount: 1000,
      drainDelay: 1,
    };
    if (redis) {
      this.#redis = redis;
      redis.on('error', onBroken).on('end', () => onBroken(new Error('The connection to Redis has ended')));
      // In a cluster, the braces keep all of the queue's keys on one node.
      const place = { connection: redis, prefix: redis.isCluster ? `{${name}}` : 'bull' };
      this.#ends = {
        queue: new Queue<string>(name, place).on('error', onBroken),
        worker: work && new Worker<string>(name, processor, { ...workerOptions, ...place }).on('error', onBroken),
      };
    } else {
      const onPostgres = withBackend(createPostgresBackend);
      // BullMQ expects pg's own parsers, and its tables on the search path.
      const connection = connectionPool(
        databaseUrl,
        { max: connections, types: undefined, query_timeout: SILENCE_MS },
        QUEUE_SESSION,
        0,
      );
      this.#pool = connection;
      this.#ends = {
        queue: new onPostgres.Queue<string>(name, { connection }).on('error', onBroken),
        worker:
          work &&
          new onPostgres.Worker<string>(name, processor, { ...workerOptions, connection }).on('error', onBroken),
      };
    }
  }

  async open(): Promise<void> {
    const { queue, worker } = this.#ends;
    await within(
      4 * CONNECT_TIMEOUT_MS,
      'Connecting to the queue',
      Promise.all([queue.waitUntilReady(), worker?.waitUntilReady()]),
    );
    worker?.run().catch(this.options.onBroken);
  }

  /** A job that is in the queue already is left as it is. */
  async add(tasks: readonly string[]): Promise<void> {
    const jobs = tasks.map((task) => ({ name: 'task', data: task, opts: { ...JOB_OPTIONS, jobId: task } }));
    // The queue is called even with nothing to add, so that a connection that has gone silent is found.
    await (jobs.length > 0 ? this.#ends.queue.addBulk(jobs) : this.ping());
  }

  async ping(): Promise<void> {
    await this.#ends.queue.count();
  }

  /** Takes no more jobs, and waits for those in hand. */
  async drain(): Promise<void> {
    await this.#ends.worker?.close();
  }

  async close(): Promise<void> {
    const { queue, worker } = this.#ends;
    // Closing a broken link may fail or hang, and there is nothing more to be done about either.
    await within(CLOSE_TIMEOUT_MS, 'Closing the queue', Promise.allSettled([worker?.close(true), queue.close()])).catch(
      () => {},
    );
    this.#redis?.disconnect();
    void this.#pool?.end();
  }
}
