import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Database } from '../../store/postgres/database.js';
import { installationId } from '../../store/postgres/installation.js';
import { within } from '../../support/deadline.js';
import { messageOf } from '../../support/errors.js';
import { pendingTasks } from '../tasks.js';
import { type LinkOptions, migrateQueue, QueueLink } from './link.js';

const SWEEP_MS = 2000;
const RELINK_MS = 1000;
const CALL_TIMEOUT_MS = 10_000;
const DRAIN_TIMEOUT_MS = 8000;

/**
 * Postgres is the record and the queue only a prompt. A sweep queues whatever Postgres shows as unfinished, so
 * nothing that BullMQ loses is lost, and a link that breaks can simply be replaced.
 */
export class JobQueue {
  /** Settles when the first attempt to connect has ended, either way. */
  readonly started: Promise<void>;
  #link: QueueLink | undefined;
  readonly #closing = new AbortController();
  readonly #running: Promise<void>;
  #onStarted = (): void => {};

  constructor(
    private readonly db: Database,
    private readonly options: Pick<LinkOptions, 'redisUrl' | 'work'>,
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
      this.#sweep(this.#link).catch((error) => this.log.warn(`new jobs are left to the sweep: ${messageOf(error)}`));
  }

  async ping(): Promise<void> {
    if (!this.#link) throw new Error('The queue is not connected');
    await this.#link.ping();
  }

  async #sweep(link: QueueLink): Promise<void> {
    await within(CALL_TIMEOUT_MS, 'Queueing jobs', link.add(await pendingTasks(this.db)));
  }

  async #keepLinked(): Promise<void> {
    const { signal } = this.#closing;
    for (let lastTrouble = ''; !signal.aborted; await sleep(RELINK_MS, null, { signal }).catch(() => {})) {
      try {
        await this.#useLink();
      } catch (error) {
        const trouble = messageOf(error);
        if (trouble !== lastTrouble) this.log.warn(`the queue is out of reach, and will be tried again: ${trouble}`);
        lastTrouble = trouble;
      }
      this.#onStarted();
    }
  }

  /** Returns when the queue is closed, and throws when the link breaks. */
  async #useLink(): Promise<void> {
    const ended = new AbortController();
    const end = (error?: unknown): void => ended.abort(error);
    const whenEnded = new Promise((resolve) => ended.signal.addEventListener('abort', resolve));
    // Installations that share a Redis must not take each other's jobs.
    const name = `svaa-${await installationId(this.db)}`;
    if (!this.options.redisUrl) await migrateQueue(this.db.address.url);
    if (this.#closing.signal.aborted) return;
    const link = new QueueLink({ ...this.options, name, databaseUrl: this.db.address.url, onBroken: end });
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
