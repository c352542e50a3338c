import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import type { Caller } from '../resources/callers.js';
import type { DatabaseAddress } from '../store/postgres/connections.js';
import { ThreadPool } from '../threads/thread-pool.js';
import type { Analysis, AnalysisTasks, AnswerOf, QueryOf } from './analysis-thread.js';

/** Runs analyses in threads, which start when they are first needed and end when they are idle. The API's gate bounds them. */
export class Analyst {
  readonly #pool: ThreadPool<AnalysisTasks>;
  readonly #oneAtATime = pLimit(1);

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

  ask<Name extends Analysis>(name: Name, caller: Caller, query: QueryOf<Name>): Promise<AnswerOf<Name>> {
    return this.#pool.run(name, { database: this.database, caller, query });
  }

  /** Runs an analysis that can keep several threads busy. One is always left for a supplier's question, if there are two. */
  withThreads<Answer>(analyse: (threads: number) => Promise<Answer>): Promise<Answer> {
    return this.#oneAtATime(analyse, Math.max(1, Math.min(this.maxThreads - 1, availableParallelism())));
  }

  close(): Promise<void> {
    return this.#pool.close();
  }
}
