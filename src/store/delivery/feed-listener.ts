import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectionSettings, QuietClient } from '../postgres/connections.js';
import { FEED_CHANNEL } from './publication.js';

const HEARTBEAT_MS = 5000;
const RECONNECT_MS = 1000;

/** Hears of publications in any process, on one connection however many clients wait. */
export class FeedListener {
  /** Moves whenever the feed may have. Noted before reading the feed, it shows whether that reading is out of date. */
  changes = 0;
  readonly #waiting = new Set<() => void>();
  readonly #closing = new AbortController();
  readonly #listening: Promise<void>;

  constructor(url: string) {
    this.#listening = this.#listen(url);
  }

  /** Resolves when the feed may have changed since `seen`, when the signal aborts, or after `waitMs`. */
  changeSince(seen: number, signal: AbortSignal, waitMs: number): Promise<void> {
    if (seen !== this.changes || signal.aborted) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(wake);
        signal.removeEventListener('abort', wake);
        resolve();
      };
      const timer = setTimeout(wake, Math.max(0, waitMs));
      this.#waiting.add(wake);
      signal.addEventListener('abort', wake);
    });
  }

  #announce(): void {
    this.changes++;
    for (const wake of this.#waiting) wake();
  }

  async #listen(url: string): Promise<void> {
    const { signal } = this.#closing;
    while (!signal.aborted) {
      const client = new QuietClient({ ...connectionSettings(url), query_timeout: HEARTBEAT_MS });
      client.on('notification', () => this.#announce());
      try {
        await client.connect();
        await client.query(`LISTEN ${FEED_CHANNEL}`);
        // Whatever was published while there was no connection went unheard.
        this.#announce();
        const heartbeat = setInterval(
          () => client.query('SELECT').catch(() => client.connection.stream.destroy()),
          HEARTBEAT_MS,
        );
        await once(client, 'end', { signal }).finally(() => clearInterval(heartbeat));
      } catch {
        // Postgres is away, or is a standby, which cannot listen. Until the loop has connected again, long polls look for themselves.
        this.#announce();
      }
      void client.end();
      await sleep(RECONNECT_MS, undefined, { signal }).catch(() => {});
    }
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#listening;
  }
}
