import type { Logger } from 'pino';
import { messageOf } from '../domain/wording.js';
import { GENERATORS } from '../generators/index.js';
import type { Database } from '../store/database.js';
import { isDiskFull, isOutage } from '../store/failures.js';
import { failJob, finishJob, type Job, startJob } from '../store/jobs.js';
import { loadFrame, loadSlice, loadUnits, type RunFrame } from '../store/load-run.js';
import type { RunSlice } from '../store/run-slice.js';
import type { SenderSettings } from './render.js';
import type { WorkThreads } from './threads.js';

export const MOST_FAILURES = 3;
/** A job that kills its worker never gets to report a failure. */
export const MOST_STARTS = 20;

export interface JobContext {
  readonly db: Database;
  readonly threads: WorkThreads;
  readonly settings: SenderSettings;
  readonly log: Logger;
}

const latestFrames = new WeakMap<Database, { submission: string; frame: RunFrame }>();

/** A run's data never changes, and its jobs come one after another. */
async function frameFor(db: Database, { runNumber, submission }: Job): Promise<RunFrame> {
  const latest = latestFrames.get(db);
  if (latest?.submission === submission) return latest.frame;
  const frame = await loadFrame(db, runNumber);
  latestFrames.set(db, { submission, frame });
  return frame;
}

async function sliceFor(db: Database, job: Job): Promise<RunSlice> {
  const { runNumber, files } = job;
  const tables = new Set(files.flatMap(({ to }) => GENERATORS[to.flow].reads ?? []));
  const supplierIds = [...new Set(files.map(({ to }) => to.recipient.id))];
  const units = tables.has('unitSeries') ? await loadUnits(db, runNumber, { supplierIds }) : [];
  return loadSlice(db, await frameFor(db, job), units, tables);
}

async function attempt({ db, threads, settings, log }: JobContext, job: Job): Promise<void> {
  const startedAt = Date.now();
  const slice = await sliceFor(db, job);
  const loadedAt = Date.now();
  const rendered = await threads.render({ slice, files: job.files, settings });
  if ('impossible' in rendered) return failJob(db, job, rendered.impossible, 1);
  const renderedAt = Date.now();
  await finishJob(db, job, rendered);
  const times = { loadMs: loadedAt - startedAt, renderMs: renderedAt - loadedAt, storeMs: Date.now() - renderedAt };
  log.info({ runNumber: job.runNumber, jobId: String(job.id), files: job.files.length, ...times }, 'job done');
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
    const cause = isDiskFull(error) ? "the database's disk is full" : messageOf(error);
    await failJob(db, job, `a job for ${flows} failed ${MOST_FAILURES} times: ${cause}`, MOST_FAILURES);
  }
}
