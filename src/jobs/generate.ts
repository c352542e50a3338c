import { FLOWS } from '../catalogue.js';
import type { RunOutline } from '../domain/run.js';
import { TOO_WIDE } from '../flows/writing/writer.js';
import type { Database } from '../store/postgres/database.js';
import { causeOf, isOutage } from '../store/postgres/failures.js';
import { failJob, finishJob, type Job, startJob } from '../store/runs/jobs.js';
import { loadOutline, loadUnits } from '../store/runs/outline.js';
import { codeOf } from '../support/errors.js';
import { listed } from '../support/wording.js';
import type { JobContext } from './context.js';
import { screenEarly } from './screen.js';

const MOST_FAILURES = 3;
/** A job that kills its worker never gets to report a failure. */
const MOST_STARTS = 20;

/** The jobs whose last start in this process met an outage, which says nothing against them. */
const interrupted = new Set<bigint>();

const latestFrames = new WeakMap<Database, { submission: string; frame: Promise<RunOutline> }>();

/** A run's data never changes, and its jobs come together. */
function frameFor(db: Database, { runNumber, submittedAt }: Job): Promise<RunOutline> {
  const submission = `${runNumber} ${submittedAt.getTime()}`;
  const latest = latestFrames.get(db);
  if (latest?.submission === submission) return latest.frame;
  const frame = loadOutline(db, runNumber);
  latestFrames.set(db, { submission, frame });
  frame.catch(() => latestFrames.delete(db));
  return frame;
}

async function fail({ db, log }: JobContext, job: Job, cause: string, mostFailures: number): Promise<undefined> {
  if (await failJob(db, job, cause, mostFailures))
    log.error({ runNumber: job.runNumber, cause }, job.reissueId === null ? 'run failed' : 'reissue failed');
}

async function attempt(context: JobContext, job: Job): Promise<number | undefined> {
  const { db, threads, settings, log } = context;
  const { runNumber, files } = job;
  const tables = files.flatMap(({ to }) => FLOWS.get(to.flow).reads ?? []);
  const supplierIds = [...new Set(files.map(({ to }) => to.recipient.id))];
  const bmUnits = tables.includes('unitSeries') ? await loadUnits(db, runNumber, { supplierIds }) : [];
  const outline = await frameFor(db, job);
  const { settlementDate, settlementCode } = outline.details;
  if (job.isFirst) screenEarly(context, { runNumber, settlementDate, settlementCode, submittedAt: job.submittedAt });
  const made = await threads.run('makeFiles', {
    database: db.address,
    jobId: job.id,
    outline,
    bmUnits,
    tables,
    files,
    settings,
  });
  const isLast = await finishJob(db, job, { files: made.files, layouts: settings.layouts });
  log.info({ runNumber, jobId: String(job.id), files: files.length, ...made.times }, 'job done');
  return isLast ? runNumber : undefined;
}

/** Makes and stores one job's files, or records why not. It gives the run's number if the run now has all its files. */
export async function generate(context: JobContext, id: bigint): Promise<number | undefined> {
  const job = await startJob(context.db, id, !interrupted.has(id));
  interrupted.delete(id);
  if (!job) return undefined;
  const subject = `a job for ${listed([...new Set(job.files.map(({ to }) => to.flow))])}`;
  if (job.starts > MOST_STARTS) {
    return fail(
      context,
      job,
      `${subject} was started ${MOST_STARTS} times and never finished; its worker may be running out of memory`,
      1,
    );
  }
  try {
    return await attempt(context, job);
  } catch (error) {
    if (codeOf(error) === TOO_WIDE) return fail(context, job, causeOf(error), 1);
    if (isOutage(error)) {
      interrupted.add(id);
      throw error;
    }
    context.log.error({ err: error, runNumber: job.runNumber, jobId: String(id) }, 'job failed');
    return fail(context, job, `${subject} failed ${MOST_FAILURES} times: ${causeOf(error)}`, MOST_FAILURES);
  }
}
