import pTimeout from 'p-timeout';
import type { Caller } from '../../resources/callers.js';
import type { FlowFile } from '../../resources/files.js';
import { type Database, rowsOf, sql, type TableRow } from '../postgres/database.js';

/** A download waits this long for its entry, and no longer. */
const WAIT_MS = 500;
const MOST_UNWRITTEN = 10_000;

/** Puts downloads in the audit trail, many in one transaction. Files are served even when that cannot be written. */
export class DownloadTrail {
  #unwritten: TableRow[] = [];
  #last: Promise<void> = Promise.resolve();

  constructor(
    private readonly db: Database,
    private readonly onFailure: (error: unknown, entries: number) => void,
  ) {}

  async record({ name: actor, keyId }: Caller, files: readonly Pick<FlowFile, 'name' | 'runNumber'>[]): Promise<void> {
    if (this.#unwritten.length >= MOST_UNWRITTEN)
      return this.onFailure(new Error('too many entries are waiting'), files.length);
    if (this.#unwritten.length === 0) this.#last = this.#last.then(() => this.#write());
    this.#unwritten.push(
      ...files.map(({ name, runNumber }) => ({ actor, key_id: keyId, subject: name, run_number: runNumber })),
    );
    await pTimeout(this.#last, { milliseconds: WAIT_MS, message: false });
  }

  async #write(): Promise<void> {
    const data = this.#unwritten.splice(0);
    // This is raw SQL because Prisma compiles a query for each size of batch, which took a sixth of a download's time.
    const entries = sql`
      INSERT INTO audit_entries (actor, key_id, action, subject, run_number)
      SELECT actor, key_id, 'file.downloaded', subject, run_number FROM ${rowsOf('audit_entries', data)}`;
    await this.db.write(entries).catch((error) => this.onFailure(error, data.length));
  }
}
