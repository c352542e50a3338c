import { isoDate } from '../domain/calendar.js';
import { type Caller, THE_SERVICE } from '../domain/callers.js';
import { groupBy } from '../domain/collections.js';
import { type Flow, type Recipient, recipientLabel } from '../domain/delivery.js';
import { Problem } from '../domain/problems.js';
import { listed } from '../domain/wording.js';
import { audit } from './audit.js';
import type { Session } from './database.js';
import { addresseeOf } from './files.js';
import { planJobs } from './plan-jobs.js';
import { publishFiles } from './publication.js';
import { changeState, type LockedRun } from './run-lock.js';

/** What is left out is not narrowed. */
export interface ReissueRequest {
  readonly flows?: readonly Flow[];
  readonly recipients?: readonly Recipient[];
}

export async function planReissue(
  tx: Session,
  run: LockedRun,
  caller: Caller,
  { flows, recipients }: ReissueRequest,
): Promise<void> {
  const { prisma } = tx;
  const { runNumber } = run;
  await changeState(tx, run, 'reissue', caller);
  if ((await prisma.reissue.count({ where: { runNumber, state: 'generating' } })) > 0) {
    throw new Problem('reissue-under-way', `Run ${runNumber} is being reissued already.`);
  }
  const labels = recipients?.map(recipientLabel);
  const all = await prisma.file.findMany({
    where: { runNumber },
    omit: { sectionDigests: true },
    orderBy: { id: 'asc' },
  });
  const superseded = new Set(all.map((file) => file.supersedes));
  const files = all
    .filter((file) => !superseded.has(file.id))
    .map((file) => ({ to: addresseeOf(file), version: file.version + 1, supersedes: file.id, jobId: file.jobId }))
    .filter(({ to }) => (flows?.includes(to.flow) ?? true) && (labels?.includes(recipientLabel(to.recipient)) ?? true));
  const found = new Set(files.flatMap(({ to }) => [to.flow, recipientLabel(to.recipient)]));
  const unmatched = [...(flows ?? []), ...(labels ?? [])].filter((wanted) => !found.has(wanted));
  if (unmatched.length > 0) {
    throw new Problem(
      'unprocessable',
      `Run ${runNumber} has no such file for ${listed(unmatched)}. Nothing was reissued.`,
    );
  }
  const { settlementDate, settlementCode } = await prisma.run.findUniqueOrThrow({ where: { runNumber } });
  const { id } = await prisma.reissue.create({ data: { runNumber } });
  // Files that one job made fit in one job again.
  const jobs = [...groupBy(files, (file) => file.jobId).values()];
  await planJobs(tx, { runNumber, settlementCode, settlementDate: isoDate(settlementDate) }, jobs, id);
}

export async function publishReissue(tx: Session, { runNumber }: LockedRun): Promise<void> {
  await tx.prisma.reissue.updateMany({ where: { runNumber, state: 'generating' }, data: { state: 'published' } });
  await audit(tx, THE_SERVICE, 'reissue.published', `run ${runNumber}`, runNumber);
  await publishFiles(tx, runNumber);
}

/** Ends the reissue that is under way, if there is one. Its files were never seen, and go with its jobs. */
export async function abandonReissue(tx: Session, { runNumber }: LockedRun, error: string): Promise<void> {
  const where = { runNumber, state: 'generating' } as const;
  await tx.prisma.job.deleteMany({ where: { reissue: where } });
  const { count } = await tx.prisma.reissue.updateMany({ where, data: { state: 'failed', error } });
  if (count > 0) await audit(tx, THE_SERVICE, 'reissue.failed', `run ${runNumber}: ${error}`, runNumber);
}
