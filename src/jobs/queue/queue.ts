import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Database } from '../../store/postgres/database.js';
import { isDiskFull, isOutage } from '../../store/postgres/failures.js';
import { installationId } from '../../store/postgres/installation.js';
import { within } from '../../support/deadline.js';
import { messageOf } from '../../support/errors.js';
import { logDelay } from '../delays.js';
import { type LinkOptions, migrateQueue, QueueLink } from './link.js';
import { connectToRedis } from './redis.js';

const SWEEP_MS = 2000;
const RELINK_MS = 1000;
const CALL_TIMEOUT_MS = 5000;
const DRAIN_TIMEOUT_MS = 8000;
/** The same trouble is logged again after this long, whether it has lasted or come back. */
const LOG_AGAIN_MS = 60_000;

export interface QueueOptions extends Pick<LinkOptions, 'work' | 'connections'> {
  readonly redisUrl: string | undefined;
  /** It ends the queue's name, and so keeps these jobs from the workers of any other queue. */
  readonly nameSuffix: string;
  /** What is to be done, according to Postgres. */
  pending(): Promise<string[]>;
}

/**
 * Postgres is the record and the queue only a prompt. A sweep queues whatever Postgres shows as unfinished, so
 * nothing that BullMQ loses is lost, and a link that breaks can simply be replaced.
 */
export class JobQueue {
  /** Settles when the first attempt to connect has ended, either way. */
  readonly started: Promise<void>;
  /** Why the latest attempt to connect failed. */
  trouble: unknown;
  #name: string | undefined;
  #link: QueueLink | undefined;
  readonly #closing = new AbortController();
  readonly #running: Promise<void>;
  #onStarted = (): void => {};

  constructor(
    private readonly db: Database,
    private readonly options: QueueOptions,
    private readonly log: Logger,
  ) {
    this.started = new Promise((resolve) => {
      this.#onStarted = resolve;
    });
    this.#running = this.#keepLinked();
  }

  /** Queues new work now, without waiting. If that fails, the next sweep does it. */
  prompt(): void {
    if (this.#link)
      this.#sweep(this.#link).catch((error) => logDelay(this.log, 'new jobs are left to the sweep', error));
  }

  get backEnd(): string {
    return this.options.redisUrl ? 'Redis' : 'Postgres';
  }

  async ping(): Promise<void> {
    if (!this.#link) throw new Error('The queue is not connected');
    await this.#link.ping();
  }

  async #sweep(link: QueueLink): Promise<void> {
    // Postgres's trouble is no reason to drop a link to Redis. It is reported by whatever needs Postgres.
    const tasks = await this.options
      .pending()
      .catch((error) => (isOutage(error) || isDiskFull(error) ? [] : Promise.reject(error)));
    await within(CALL_TIMEOUT_MS, 'Queueing jobs', link.add(tasks));
  }

  async #keepLinked(): Promise<void> {
    const { signal } = this.#closing;
    let logged = { trouble: '', at: 0 };
    while (!signal.aborted) {
      try {
        await this.#useLink();
      } catch (error) {
        this.trouble = error;
        const trouble = messageOf(error);
        if (trouble !== logged.trouble || Date.now() - logged.at >= LOG_AGAIN_MS) {
          logDelay(this.log, 'the queue is out of reach, and will be tried again', error);
          logged = { trouble, at: Date.now() };
        }
      }
      this.#onStarted();
      await sleep(RELINK_MS, null, { signal }).catch(() => {});
    }
  }

  /** Returns when the queue is closed, and throws when the link breaks. */
  async #useLink(): Promise<void> {
    const ended = new AbortController();
    const end = (error?: unknown): void => ended.abort(error);
    const whenEnded = new Promise((resolve) => ended.signal.addEventListener('abort', resolve));
    // Installations that share a Redis must not take each other's jobs.
    this.#name ??= `svaa-${await installationId(this.db)}${this.options.nameSuffix}`;
    const { redisUrl } = this.options;
    const databaseUrl = this.db.address.directUrl;
    if (!redisUrl) await migrateQueue(databaseUrl);
    const redis = redisUrl ? await connectToRedis(redisUrl) : undefined;
    if (this.#closing.signal.aborted) return redis?.disconnect();
    const link = new QueueLink({ ...this.options, name: this.#name, databaseUrl, redis, onBroken: end });
    this.#closing.signal.addEventListener('abort', end);
    try {
      await Promise.race([link.open(), whenEnded]);
      while (!ended.signal.aborted) {
        this.#link = link;
        this.#onStarted();
        await Promise.race([this.#sweep(link), whenEnded]);
        await sleep(SWEEP_MS, null, { signal: ended.signal }).catch(() => {});
      }
      if (!this.#closing.signal.aborted) throw ended.signal.reason;
      await within(DRAIN_TIMEOUT_MS, 'Finishing the jobs in hand', link.drain());
    } finally {
      this.#link = undefined;
      this.#closing.signal.removeEventListener('abort', end);
      await link.close();
    }
  }

  /** Finishes the jobs in hand. Any that take too long are left to another worker. */
  async close(): Promise<void> {
    this.#closing.abort();
    await this.#running;
  }
}
