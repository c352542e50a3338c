// What runs in an analysis thread. It has connections of its own, so it takes none that a poller needs.

import type { Caller } from '../resources/callers.js';
import { Problem, type ProblemCode } from '../resources/problems.js';
import type { DatabaseAddress } from '../store/postgres/connections.js';
import { Database } from '../store/postgres/database.js';
import { describeOutage, isOutage } from '../store/postgres/failures.js';
import { giveWayToRequests } from '../support/thread-pool.js';
import { compare } from './compare.js';
import { concludeReconciliation } from './reconcile/conclude.js';
import { readShare } from './reconcile/share.js';
import { shapeOfRun } from './shape.js';
import { dayVolumes, periodVolumes } from './supplier-day.js';
import { volumesOfDay } from './volumes/day.js';

const ANALYSES = { compare, readShare, concludeReconciliation, dayVolumes, periodVolumes, shapeOfRun, volumesOfDay };

export type Analysis = keyof typeof ANALYSES;
export type QueryOf<Name extends Analysis> = Parameters<(typeof ANALYSES)[Name]>[2];
export type AnswerOf<Name extends Analysis> = Awaited<ReturnType<(typeof ANALYSES)[Name]>>;

export interface Task<Name extends Analysis> {
  readonly name: Name;
  readonly database: DatabaseAddress;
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
  database,
  caller,
  query,
}: Task<Name>): Promise<Reply<Name>> {
  db ??= new Database(database, database.connectionsPerThread);
  try {
    return { answer: await byName[name](db, caller, query) };
  } catch (error) {
    if (isOutage(error)) return { code: 'unavailable', detail: describeOutage(error) };
    if (error instanceof Problem) return { code: error.code, detail: error.message };
    throw error;
  }
}
