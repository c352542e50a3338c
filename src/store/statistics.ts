import { RUN_STATES, type RunState } from '../domain/run-states.js';
import { present } from '../support/collections.js';
import { AWAITING_ACKNOWLEDGEMENT } from './delivery/deliveries.js';
import { type Database, sql } from './postgres/database.js';
import { pendingJobIds } from './runs/jobs.js';

export interface Statistics {
  readonly pendingJobs: number;
  readonly runsByState: readonly (readonly [RunState, number])[];
  readonly failedRuns: number;
  readonly generatedRuns: number;
  readonly generationSeconds: number;
  readonly lastGenerationSeconds: number;
  readonly oldestUnacknowledgedSeconds: number;
}

/** From the record itself, so that they cover the work of every process. */
export async function readStatistics(db: Database): Promise<Statistics> {
  const states = await db.prisma.run.groupBy({ by: 'state', _count: true });
  const seconds = sql`extract(epoch FROM generated_at - submitted_at)::float8`;
  const [times] = await db.rows<Omit<Statistics, 'pendingJobs' | 'runsByState' | 'failedRuns'>>(sql`
    SELECT count(generated_at)::integer AS "generatedRuns", coalesce(sum(${seconds}), 0) AS "generationSeconds",
      coalesce((SELECT ${seconds} FROM runs ORDER BY generated_at DESC NULLS LAST LIMIT 1), 0) AS "lastGenerationSeconds",
      coalesce((
        SELECT extract(epoch FROM now() - published_at)::float8 FROM files
        WHERE ${AWAITING_ACKNOWLEDGEMENT} ORDER BY published_position LIMIT 1
      ), 0) AS "oldestUnacknowledgedSeconds"
    FROM runs`);
  return {
    ...present(times, 'the statistics'),
    pendingJobs: (await pendingJobIds(db)).length,
    runsByState: RUN_STATES.map((state) => [state, states.find((row) => row.state === state)?._count ?? 0]),
    failedRuns: await db.prisma.auditEntry.count({ where: { action: 'run.failed' } }),
  };
}
