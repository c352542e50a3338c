// What runs in an analysis thread. It has connections of its own, so it takes none that a poller needs.

import type { Caller } from '../resources/callers.js';
import type { DatabaseAddress } from '../store/postgres/connections.js';
import { Database } from '../store/postgres/database.js';
import { getOrAdd } from '../support/collections.js';
import { serveTasks } from '../threads/serve-tasks.js';
import { compare } from './compare.js';
import { explain } from './explain.js';
import { concludeReconciliation } from './reconcile/conclude.js';
import { readShare } from './reconcile/share.js';
import { groupsOfReport, reportBlock } from './reports.js';
import { shapeOfRun } from './shape.js';
import { dayVolumes, periodVolumes } from './supplier-day.js';
import { volumesOfDay } from './volumes/day.js';

interface Question<Query> {
  readonly database: DatabaseAddress;
  readonly caller: Caller;
  readonly query: Query;
}

const databases = new Map<string, Database>();

function asTask<Query, Answer>(analyse: (db: Database, caller: Caller, query: Query) => Promise<Answer>) {
  return ({ database, caller, query }: Question<Query>): Promise<Answer> => {
    const db = getOrAdd(
      databases,
      JSON.stringify(database),
      () => new Database(database, database.connectionsPerThread),
    );
    return analyse(db, caller, query);
  };
}

const tasks = {
  compare: asTask(compare),
  explain: asTask(explain),
  readShare: asTask(readShare),
  concludeReconciliation: asTask(concludeReconciliation),
  dayVolumes: asTask(dayVolumes),
  periodVolumes: asTask(periodVolumes),
  groupsOfReport: asTask(groupsOfReport),
  reportBlock: asTask(reportBlock),
  shapeOfRun: asTask(shapeOfRun),
  volumesOfDay: asTask(volumesOfDay),
};

export type Analysis = keyof typeof tasks;
export type QueryOf<Name extends Analysis> = Parameters<(typeof tasks)[Name]>[0]['query'];
export type AnalysisTasks = {
  [Name in Analysis]: (question: Question<QueryOf<Name>>) => ReturnType<(typeof tasks)[Name]>;
};
export type AnswerOf<Name extends Analysis> = Awaited<ReturnType<AnalysisTasks[Name]>>;

export default serveTasks(tasks);
