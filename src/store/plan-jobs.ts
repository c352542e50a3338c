import { present } from '../domain/collections.js';
import { type Addressee, fileName } from '../domain/delivery.js';
import { takeNumbers } from './counters.js';
import { insertRows, type Queryable, sql } from './database.js';

export interface PlannedFile {
  readonly to: Addressee;
  readonly version: number;
  readonly supersedes: bigint | null;
}

/** Records each job with the files that it is to make. A file has its id from now on, however often its job runs. */
export async function planJobs(
  tx: Queryable,
  run: Parameters<typeof fileName>[0],
  jobs: readonly (readonly PlannedFile[])[],
  reissueId: number | null,
): Promise<void> {
  const rows = await tx.rows<{ id: bigint }>(
    sql`SELECT nextval('jobs_id_seq') AS id FROM generate_series(1, ${jobs.length}::integer)`,
  );
  const idOf = (index: number): string => String(present(rows[index], 'a job id').id);
  const jobRows = jobs.map((files, index) => ({
    id: idOf(index),
    run_number: run.runNumber,
    reissue_id: reissueId,
    file_count: files.length,
  }));
  await insertRows(tx, 'jobs', jobRows);
  let fileId = await takeNumbers(tx, 'file_id', jobs.flat().length);
  const fileRows = jobs.flatMap((files, index) =>
    files.map(({ to, version, supersedes }) => ({
      id: String(++fileId),
      run_number: run.runNumber,
      job_id: idOf(index),
      flow: to.flow,
      recipient_role: to.recipient.role,
      recipient_id: to.recipient.id,
      event_id: to.eventId,
      version,
      name: fileName(run, to, version),
      supersedes: supersedes === null ? null : String(supersedes),
    })),
  );
  await insertRows(tx, 'files', fileRows);
}
