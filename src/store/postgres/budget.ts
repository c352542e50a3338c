import { ConfigurationError } from '../../support/errors.js';
import { counted } from '../../support/wording.js';

/** How a process shares out its connections to Postgres. */
export interface ConnectionBudget {
  readonly requests: number;
  readonly queue: number;
  readonly perThread: number;
  readonly analysisThreads: number;
}

const FEED_LISTENER = 1;
const ROOMY: ConnectionBudget = { requests: 10, queue: 4, perThread: 2, analysisThreads: 3 };
const TIGHT: ConnectionBudget = { requests: 2, queue: 2, perThread: 1, analysisThreads: 1 };

const totalOf = ({ requests, queue, perThread, analysisThreads }: ConnectionBudget, threads: number): number =>
  requests + FEED_LISTENER + queue + perThread * (threads + analysisThreads);

/** `wanted` is `SVAA_DB_CONNECTIONS`, and `limit` what the server allows. */
export function connectionBudget(wanted: number | undefined, limit: number, threads: number): ConnectionBudget {
  const least = totalOf(TIGHT, threads);
  const most = Math.min(wanted ?? totalOf(ROOMY, threads), limit);
  if (most < least) {
    const cure =
      most === limit
        ? `Postgres allows this role ${limit}. Raise its CONNECTION LIMIT`
        : `SVAA_DB_CONNECTIONS is ${wanted}. Raise it`;
    throw new ConfigurationError(
      `With ${counted(threads, 'thread')}, a process needs ${least} connections, but ${cure}, or lower SVAA_THREADS.`,
    );
  }
  const base = most >= totalOf(ROOMY, threads) ? ROOMY : TIGHT;
  return { ...base, requests: base.requests + most - totalOf(base, threads) };
}
