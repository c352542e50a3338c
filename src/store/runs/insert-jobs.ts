import { type Addressee, fileName } from '../../domain/addressee.js';
import { present, sortedBy } from '../../support/collections.js';
import { takeNumbers } from '../postgres/counters.js';
import { insertRows, type Transaction } from '../postgres/database.js';

export interface PlannedFile {
  readonly to: Addressee;
  readonly version: number;
  readonly supersedes: bigint | null;
}

/** Records each job with the files that it is to make. A file has its id from now on, however often its job runs. */
export async function insertJobs(
  tx: Transaction,
  run: Parameters<typeof fileName>[0],
  jobs: readonly (readonly PlannedFile[])[],
  reissueId: number | null,
): Promise<void> {
  const { runNumber } = run;
  const rows = await tx.prisma.job.createManyAndReturn({
    data: jobs.map((files) => ({ runNumber, reissueId, fileCount: files.length })),
    select: { id: true },
  });
  const ids = sortedBy(rows, ({ id }) => Number(id));
  const idOf = (index: number): string => String(present(ids[index], 'a job id').id);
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
