import { randomInt } from 'node:crypto';
import { codeOf } from '../../support/errors.js';
import type { Database } from './database.js';
import { sql } from './database.js';

const PROBED_EVERY_MS = 30_000;
/** More than any free space that is left inside the files. */
const PROBE_ROWS = 10_000;

const READ_ONLY_TRANSACTION = '25006';

class RolledBack extends Error {}

/** Whether Postgres would take a run. */
export class WriteProbe {
  #passedAt = 0;

  constructor(private readonly db: Database) {}

  /** Called when a write has found the disk full, so that the next check does not trust the last. */
  doubt(): void {
    this.#passedAt = 0;
  }

  /** Throws what a write would. Only writing shows a full disk, so now and then it makes a table and rolls it back. */
  async check(): Promise<void> {
    const [state] = await this.db.rows<{ readOnly: string }>(
      sql`SELECT current_setting('transaction_read_only') AS "readOnly"`,
    );
    if (state?.readOnly === 'on')
      throw Object.assign(new Error('Postgres is read-only'), { code: READ_ONLY_TRANSACTION });
    if (Date.now() - this.#passedAt < PROBED_EVERY_MS) return;
    await this.db
      .plainTransaction(async (client) => {
        await client.query(
          `CREATE UNLOGGED TABLE probe_${randomInt(2 ** 40)} AS SELECT generate_series(1, ${PROBE_ROWS})`,
        );
        throw new RolledBack();
      })
      .catch((error) => {
        // A role that may only read and write rows cannot ask, and is no worse for that.
        if (!(error instanceof RolledBack) && codeOf(error) !== '42501') throw error;
      });
    this.#passedAt = Date.now();
  }
}
