import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyReply } from 'fastify';
import { LIMITS, LONGEST_WAIT_MS } from '../resources/limits.js';
import { Problem } from '../resources/problems.js';
import type { Database } from '../store/postgres/database.js';
import { isAtWork } from '../store/runs/listing.js';

/** Nothing announces that a run has been held or has failed, so Postgres is asked this often. */
const ASKED_EVERY_MS = 250;

/** The requests that are waiting for a run's outcome. */
export class RunWaits {
  #waiting = 0;
  #isClosed = false;

  constructor(private readonly db: Database) {}

  /** It also returns when the time is up, the caller has gone, or the service is stopping. */
  async untilAtRest(runNumber: number, seconds: number, reply: FastifyReply): Promise<void> {
    if (seconds === 0) return;
    if (this.#waiting >= LIMITS.waitsForRuns)
      throw new Problem('busy', `The limit is ${LIMITS.waitsForRuns} requests that wait for a run.`);
    const deadline = Date.now() + Math.min(seconds * 1000, LONGEST_WAIT_MS);
    const isWanted = (): boolean => Date.now() < deadline && !this.#isClosed && !reply.request.raw.socket.destroyed;
    this.#waiting++;
    try {
      while (isWanted() && (await isAtWork(this.db, runNumber))) await sleep(ASKED_EVERY_MS);
    } finally {
      this.#waiting--;
    }
  }

  close(): void {
    this.#isClosed = true;
  }
}
