import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import type { Caller } from '../resources/callers.js';
import { LIMITS } from '../resources/limits.js';
import { Problem } from '../resources/problems.js';
import type { DatabaseAddress } from '../store/postgres/connections.js';
import { ThreadPool } from '../threads/thread-pool.js';
import type { Analysis, AnalysisTasks, AnswerOf, QueryOf } from './analysis-thread.js';

/** Runs the longer analyses in threads, which start when they are first needed and end when they are idle. */
export class Analyst {
  readonly #pool: ThreadPool<AnalysisTasks>;
  readonly #oneAtATime = pLimit(1);
  readonly #inHand: Caller[] = [];

  constructor(
    private readonly database: DatabaseAddress,
    private readonly maxThreads: number,
  ) {
    this.#pool = new ThreadPool('analysis/analysis-thread.js', {
      minThreads: 0,
      maxThreads,
      idleTimeout: 10 * 60_000,
    });
  }

  /** Counts an analysis against the limits, until what it gives is called. */
  admit(caller: Caller): () => void {
    const own = this.#inHand.filter(({ keyId }) => keyId === caller.keyId);
    if (this.#inHand.length >= LIMITS.analysesAtOnce || own.length >= LIMITS.analysesPerKey)
      throw new Problem(
        'busy',
        `The limit is ${LIMITS.analysesAtOnce} analyses at one time, and ${LIMITS.analysesPerKey} for one key.`,
      );
    this.#inHand.push(caller);
    return () => void this.#inHand.splice(this.#inHand.indexOf(caller), 1);
  }

  /** A part of an analysis that has been admitted. */
  work<Name extends Analysis>(name: Name, caller: Caller, query: QueryOf<Name>): Promise<AnswerOf<Name>> {
    return this.#pool.run(name, { database: this.database, caller, query });
  }

  async ask<Name extends Analysis>(name: Name, caller: Caller, query: QueryOf<Name>): Promise<AnswerOf<Name>> {
    const release = this.admit(caller);
    return this.work(name, caller, query).finally(release);
  }

  /** For an analysis that can keep several threads busy. One is always left for a supplier's question, if there are two. */
  async withThreads<Answer>(caller: Caller, analyse: (threads: number) => Promise<Answer>): Promise<Answer> {
    const release = this.admit(caller);
    return this.#oneAtATime(analyse, Math.max(1, Math.min(this.maxThreads - 1, availableParallelism()))).finally(
      release,
    );
  }

  close(): Promise<void> {
    return this.#pool.close();
  }
}
