import { setTimeout as sleep } from 'node:timers/promises';
import pTimeout from 'p-timeout';
import type { Logger } from 'pino';
import { messageOf } from '../../support/errors.js';
import { type Database, sql } from '../postgres/database.js';

const EVERY_MS = 1000;
const LONGEST_CLOSE_MS = 2000;
const MOST_AT_A_TIME = 1000;

/**
 * Writes each link of the audit trail's chain to the log, whichever process made it, so that there is a copy outside
 * the database. A counter says how far that has got, so a crash can repeat a line, but cannot lose one.
 */
export class ChainLog {
  readonly #closing = new AbortController();
  readonly #following: Promise<void>;

  constructor(
    private readonly db: Database,
    private readonly log: Logger,
  ) {
    this.#following = this.#follow();
  }

  async #follow(): Promise<void> {
    const { signal } = this.#closing;
    // A process that would print nothing leaves the links to one that would.
    while (this.log.isLevelEnabled('info') && !signal.aborted) {
      await sleep(EVERY_MS, undefined, { signal }).catch(() => {});
      // Readiness reports an outage, and the links wait for its end.
      await this.#logNewLinks().catch((error) => this.log.debug(`the chain is not logged yet: ${messageOf(error)}`));
    }
  }

  async #logNewLinks(): Promise<void> {
    const isBehind = sql`name = 'audit_logged' AND value < (SELECT head_position FROM audit_chain)`;
    if ((await this.db.rows(sql`SELECT FROM counters WHERE ${isBehind}`)).length === 0) return;
    await this.db.transaction(async ({ prisma, rows }) => {
      const [logged] = await rows<{ value: bigint }>(
        sql`SELECT value FROM counters WHERE ${isBehind} FOR UPDATE SKIP LOCKED`,
      );
      if (!logged) return;
      const links = await prisma.auditEntry.findMany({
        where: { chainPosition: { gt: logged.value } },
        orderBy: { chainPosition: 'asc' },
        select: { id: true, action: true, chainPosition: true, hash: true },
        take: MOST_AT_A_TIME,
      });
      for (const { id, action, chainPosition, hash } of links)
        this.log.info({ entryId: String(id), action, chainPosition: Number(chainPosition), hash }, 'audit entry');
      const value = links.at(-1)?.chainPosition;
      if (value) await prisma.counter.update({ where: { name: 'audit_logged' }, data: { value } });
    });
  }

  /** Logs what is left, if Postgres answers soon, and stops. */
  async close(): Promise<void> {
    this.#closing.abort();
    await pTimeout(this.#following, { milliseconds: LONGEST_CLOSE_MS, message: false });
  }
}
