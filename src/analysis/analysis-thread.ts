// What runs in an analysis thread. It has connections of its own, so it takes none that a poller needs.
import type { Caller } from '../domain/callers.js';
import { Problem, type ProblemCode } from '../domain/problems.js';
import { giveWayToRequests } from '../jobs/thread-pool.js';
import { Database } from '../store/database.js';
import { isOutage } from '../store/failures.js';
import { compare } from './compare.js';
import { reconcile } from './reconcile.js';
import { dayVolumes, periodVolumes } from './supplier-day.js';

const ANALYSES = { compare, reconcile, dayVolumes, periodVolumes };

export type Analysis = keyof typeof ANALYSES;
export type QueryOf<Name extends Analysis> = Parameters<(typeof ANALYSES)[Name]>[2];
export type AnswerOf<Name extends Analysis> = Awaited<ReturnType<(typeof ANALYSES)[Name]>>;

export interface Task<Name extends Analysis> {
  readonly name: Name;
  readonly url: string;
  readonly caller: Caller;
  readonly query: QueryOf<Name>;
}

/** An error loses its class when it leaves a thread. */
export type Reply<Name extends Analysis> =
  { readonly answer: AnswerOf<Name> } | { readonly code: ProblemCode; readonly detail: string };

const byName: { [Name in Analysis]: (db: Database, caller: Caller, query: QueryOf<Name>) => Promise<AnswerOf<Name>> } =
  ANALYSES;
let db: Database | undefined;

giveWayToRequests();

export default async function analyse<Name extends Analysis>({
  name,
  url,
  caller,
  query,
}: Task<Name>): Promise<Reply<Name>> {
  db ??= new Database(url);
  try {
    return { answer: await byName[name](db, caller, query) };
  } catch (error) {
    if (isOutage(error)) return { code: 'unavailable', detail: 'Postgres is out of reach.' };
    if (error instanceof Problem) return { code: error.code, detail: error.message };
    throw error;
  }
}
