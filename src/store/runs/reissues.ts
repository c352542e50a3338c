import { latestVersions, type Recipient, recipientLabel } from '../../domain/addressee.js';
import { type Caller, THE_SERVICE } from '../../resources/callers.js';
import { Problem } from '../../resources/problems.js';
import { groupBy } from '../../support/collections.js';
import { listed } from '../../support/wording.js';
import { audit } from '../access/audit.js';
import { addresseeOf } from '../delivery/files.js';
import { publishFiles } from '../delivery/publication.js';
import type { Transaction } from '../postgres/database.js';
import { requestMove } from './archiving.js';
import { insertJobs } from './insert-jobs.js';
import { changeState, type LockedRun, requireAllowed } from './transitions.js';

export interface ReissueRequest {
  /** Without it, every flow is reissued; and so for `recipients`. */
  readonly flows?: readonly string[];
  readonly recipients?: readonly Recipient[];
  readonly reason?: string | null;
  /** A request that is sent again under the same id does nothing. */
  readonly requestId?: string;
}

export async function planReissue(
  tx: Transaction,
  run: LockedRun,
  caller: Caller,
  { flows, recipients, reason, requestId }: ReissueRequest,
): Promise<void> {
  const { prisma } = tx;
  const { runNumber } = run;
  if (requestId && (await prisma.reissue.count({ where: { runNumber, requestId } })) > 0) return;
  requireAllowed(run, 'reissue');
  if ((await prisma.reissue.count({ where: { runNumber, state: 'generating' } })) > 0) {
    throw new Problem('reissue-under-way', `Run ${runNumber} is being reissued already.`);
  }
  const labels = recipients?.map(recipientLabel);
  const all = await prisma.file.findMany({
    where: { runNumber },
    omit: { sectionDigests: true },
    orderBy: { id: 'asc' },
  });
  const files = latestVersions(all)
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
  await prisma.taskFailure.deleteMany({ where: { runNumber } });
  const { id } = await prisma.reissue.create({ data: { runNumber, requestId } });
  // Files that one job made fit in one job again.
  const jobs = [...groupBy(files, (file) => file.jobId).values()];
  await insertJobs(tx, run, jobs, id);
  const what = `${flows ? listed(flows) : 'every flow'} for ${labels ? listed(labels) : 'every recipient'}`;
  await changeState(tx, run, 'reissue', caller, {
    remark: reason ? `${what}; ${reason}` : what,
    details: {
      flows: [...new Set(files.map(({ to }) => to.flow))].sort(),
      recipients: [...new Set(files.map(({ to }) => recipientLabel(to.recipient)))].sort(),
      reason: reason || null,
    },
  });
}

/** Publishes the reissue that is under way, if there is one. */
export async function publishReissue(tx: Transaction, run: LockedRun): Promise<void> {
  const { runNumber } = run;
  const { count } = await tx.prisma.reissue.updateMany({
    where: { runNumber, state: 'generating' },
    data: { state: 'published' },
  });
  if (count === 0) return;
  await audit(tx, THE_SERVICE, { action: 'reissue.published', subject: `run ${runNumber}`, runNumber });
  if (run.isArchived && (await tx.prisma.chore.count({ where: { runNumber, kind: 'restore' } })) === 0)
    await requestMove(tx, run, 'archive');
  await publishFiles(tx, runNumber);
}

/** Ends the reissue that is under way, if there is one. Its files were never seen, and go with its jobs. */
export async function abandonReissue(tx: Transaction, { runNumber }: LockedRun, error: string): Promise<void> {
  const where = { runNumber, state: 'generating' } as const;
  await tx.prisma.job.deleteMany({ where: { reissue: where } });
  const { count } = await tx.prisma.reissue.updateMany({ where, data: { state: 'failed', error } });
  if (count > 0)
    await audit(tx, THE_SERVICE, {
      action: 'reissue.failed',
      subject: `run ${runNumber}: ${error}`,
      runNumber,
      details: { cause: error },
    });
}
