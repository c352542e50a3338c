import type { Logger } from 'pino';
import { GENERATORS } from '../generators/index.js';
import type { Database } from '../store/database.js';
import { isOutage, Outage } from '../store/failures.js';
import { failJob, finishJob, type Job, startJob } from '../store/jobs.js';
import { loadFrame, loadUnits, type RunFrame } from '../store/load-run.js';
import { causeOf } from './make-files.js';
import type { SenderSettings } from './render.js';
import type { WorkThreads } from './threads.js';

const MOST_FAILURES = 3;
/** A job that kills its worker never gets to report a failure. */
const MOST_STARTS = 20;

export interface JobContext {
  readonly db: Database;
  readonly threads: WorkThreads;
  readonly settings: SenderSettings;
  readonly log: Logger;
}

const latestFrames = new WeakMap<Database, { submission: string; frame: Promise<RunFrame> }>();

/** A run's data never changes, and its jobs come together. */
function frameFor(db: Database, { runNumber, submission }: Job): Promise<RunFrame> {
  const latest = latestFrames.get(db);
  if (latest?.submission === submission) return latest.frame;
  const frame = loadFrame(db, runNumber);
  latestFrames.set(db, { submission, frame });
  frame.catch(() => latestFrames.delete(db));
  return frame;
}

async function attempt({ db, threads, settings, log }: JobContext, job: Job): Promise<void> {
  const { runNumber, files } = job;
  const tables = files.flatMap(({ to }) => GENERATORS[to.flow].reads ?? []);
  const supplierIds = [...new Set(files.map(({ to }) => to.recipient.id))];
  const bmUnits = tables.includes('unitSeries') ? await loadUnits(db, runNumber, { supplierIds }) : [];
  const outline = { ...(await frameFor(db, job)), bmUnits };
  const made = await threads.makeFiles({ databaseUrl: db.url, outline, tables, files, settings });
  if ('files' in made) {
    await finishJob(db, job, { files: made.files, layouts: settings.layouts });
    log.info({ runNumber, jobId: String(job.id), files: files.length, ...made.times }, 'job done');
  } else if (made.failure === 'impossible') await failJob(db, job, made.cause, 1);
  else throw made.failure === 'outage' ? new Outage(made.cause) : new Error(made.cause);
}

/** Whatever happens is recorded in Postgres. A job that is left unfinished is queued again by the sweep. */
export async function runJob(context: JobContext, id: bigint): Promise<void> {
  const { db, log } = context;
  const job = await startJob(db, id);
  if (!job) return;
  const flows = [...new Set(job.files.map(({ to }) => to.flow))].join(' and ');
  if (job.starts > MOST_STARTS) {
    return failJob(
      db,
      job,
      `a job for ${flows} was started ${MOST_STARTS} times and never finished; its worker may be running out of memory`,
      1,
    );
  }
  try {
    await attempt(context, job);
  } catch (error) {
    if (isOutage(error)) throw error;
    log.error({ err: error, runNumber: job.runNumber, jobId: String(id) }, 'job failed');
    await failJob(db, job, `a job for ${flows} failed ${MOST_FAILURES} times: ${causeOf(error)}`, MOST_FAILURES);
  }
}
