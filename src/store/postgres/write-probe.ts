import { randomInt } from 'node:crypto';
import { codeOf } from '../../support/errors.js';
import { type Database, sql } from './database.js';

const PASS_STANDS_MS = 30_000;
const FAILURE_STANDS_MS = 1000;
/** These take more than any free space that is left inside the files. */
const PROBE_ROWS = 10_000;

const READ_ONLY_TRANSACTION = '25006';
const INSUFFICIENT_PRIVILEGE = '42501';

class RolledBack extends Error {}

/** Whether Postgres would take a run. Anyone may ask, so all callers share one write, and its outcome for a while. */
export class WriteProbe {
  #latest: Promise<void> = Promise.resolve();
  #standsUntil = 0;
  #isWriting = false;

  constructor(private readonly db: Database) {}

  /** Called when a write has found the disk full, so that the next check does not trust the last. */
  doubt(): void {
    this.#standsUntil = 0;
  }

  /** Throws what a write would. */
  async check(): Promise<void> {
    const [state] = await this.db.rows<{ readOnly: string }>(
      sql`SELECT current_setting('transaction_read_only') AS "readOnly"`,
    );
    if (state?.readOnly === 'on')
      throw Object.assign(new Error('Postgres is read-only'), { code: READ_ONLY_TRANSACTION });
    if (!this.#isWriting && Date.now() >= this.#standsUntil) this.#latest = this.#write();
    return this.#latest;
  }

  /** Only writing shows a full disk, so this makes a table and rolls it back. */
  async #write(): Promise<void> {
    this.#isWriting = true;
    let standsMs = PASS_STANDS_MS;
    try {
      await this.db.plainTransaction(async (client) => {
        await client.query(
          `CREATE UNLOGGED TABLE probe_${randomInt(2 ** 40)} AS SELECT generate_series(1, ${PROBE_ROWS})`,
        );
        throw new RolledBack();
      });
    } catch (error) {
      // A role that may only read and write rows cannot ask, and is no worse for that.
      if (error instanceof RolledBack || codeOf(error) === INSUFFICIENT_PRIVILEGE) return;
      standsMs = FAILURE_STANDS_MS;
      throw error;
    } finally {
      this.#isWriting = false;
      this.#standsUntil = Date.now() + standsMs;
    }
  }
}
