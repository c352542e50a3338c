import pLimit from 'p-limit';
import type { Caller } from '../resources/callers.js';
import { LIMITS } from '../resources/limits.js';
import { Problem } from '../resources/problems.js';
import type { DatabaseAddress } from '../store/postgres/connections.js';
import { threadPool } from '../support/thread-pool.js';
import type { Analysis, AnswerOf, QueryOf, Reply, Task } from './analysis-thread.js';

/** Runs the longer analyses in threads, which start when they are first needed and end when they are idle. */
export class Analyst {
  readonly #pool = threadPool('analysis/analysis-thread.js', { minThreads: 0, maxThreads: 3, idleTimeout: 60_000 });
  /** One at a time, so that a thread is always left for a supplier's question. */
  readonly #reconciliations = pLimit(1);
  readonly #inHand: Caller[] = [];

  constructor(private readonly database: DatabaseAddress) {}

  async ask<Name extends Analysis>(name: Name, caller: Caller, query: QueryOf<Name>): Promise<AnswerOf<Name>> {
    const own = this.#inHand.filter(({ keyId }) => keyId === caller.keyId);
    if (this.#inHand.length >= LIMITS.analysesAtOnce || own.length >= LIMITS.analysesPerKey) {
      throw new Problem(
        'busy',
        `The limit is ${LIMITS.analysesAtOnce} analyses at one time, and ${LIMITS.analysesPerKey} for one key.`,
      );
    }
    const task: Task<Name> = { name, database: this.database, caller, query };
    const run = (): Promise<Reply<Name>> => this.#pool.run(task);
    this.#inHand.push(caller);
    try {
      const reply = await (name === 'reconcile' ? this.#reconciliations(run) : run());
      if ('answer' in reply) return reply.answer;
      throw new Problem(reply.code, reply.detail);
    } finally {
      this.#inHand.splice(this.#inHand.indexOf(caller), 1);
    }
  }

  close(): Promise<void> {
    return this.#pool.destroy();
  }
}
