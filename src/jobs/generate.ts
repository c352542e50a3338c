import { isDeepStrictEqual } from 'node:util';
import { FLOWS } from '../catalogue.js';
import type { RunOutline } from '../domain/run.js';
import { isUnderWay } from '../domain/run-states.js';
import { recordedEdition } from '../flows/layout-file.js';
import type { Database } from '../store/postgres/database.js';
import { finishJob, ifJobIsPending, type Job, startJob, uncountJobStart } from '../store/runs/jobs.js';
import { isFromGenerate } from '../store/runs/listing.js';
import { loadOutline, loadUnits } from '../store/runs/outline.js';
import { countFailure, type NextStep } from '../store/runs/task-failures.js';
import { listed } from '../support/wording.js';
import type { JobContext } from './context.js';
import { afterFailure, MOST_STARTS, uncountingIfDiskFull } from './retry-policy.js';
import { screenEarly } from './screen.js';
import { generateTask } from './task-names.js';

const latestOutlines = new WeakMap<Database, { submission: string; outline: Promise<RunOutline> }>();

/** A run's data never changes, and its jobs come together, so the latest run's outline is kept. */
function outlineFor(db: Database, { runNumber, submittedAt }: Job): Promise<RunOutline> {
  const submission = `${runNumber} ${submittedAt.getTime()}`;
  const latest = latestOutlines.get(db);
  if (latest?.submission === submission) return latest.outline;
  const outline = loadOutline(db, runNumber);
  latestOutlines.set(db, { submission, outline });
  outline.catch(() => latestOutlines.delete(db));
  return outline;
}

async function makeAndStoreFiles(context: JobContext, job: Job): Promise<number | undefined> {
  const { db, threads, log } = context;
  const { runNumber, files, settings } = job;
  const tables = files.flatMap(({ to }) => FLOWS.get(to.flow).reads ?? []);
  const supplierIds = [...new Set(files.map(({ to }) => to.recipient.id))];
  const bmUnits = tables.includes('unitSeries') ? await loadUnits(db, runNumber, { supplierIds }) : [];
  const outline = await outlineFor(db, job);
  const { settlementDate, settlementCode } = outline.details;
  const own = context.settingsOn(settlementDate);
  if (!isDeepStrictEqual(own, settings) && !(await isFromGenerate(db, runNumber)))
    log.error({ runNumber, recorded: settings, own }, "this worker's settings differ from the run's, which it follows");
  if (job.isFirst) screenEarly(context, { runNumber, settlementDate, settlementCode, submittedAt: job.submittedAt });
  const made = await threads.run('makeFiles', {
    database: db.address,
    jobId: job.id,
    outline,
    bmUnits,
    tables,
    files,
    settings: { ...settings, layouts: recordedEdition(settings.layouts) },
  });
  const isLast = await finishJob(db, job, made.files);
  log.info({ runNumber, jobId: String(job.id), files: files.length, ...made.times }, 'job done');
  return isLast ? runNumber : undefined;
}

async function failJob(
  { db, log }: JobContext,
  id: bigint,
  nextStep: (failures: number) => NextStep,
): Promise<undefined> {
  await ifJobIsPending(db, id, async (tx, run) => {
    const step = await countFailure(tx, run, generateTask(id), nextStep);
    if ('givesUp' in step)
      log.error(
        { runNumber: run.runNumber, cause: step.cause },
        isUnderWay(run.state) ? 'run failed' : 'reissue failed',
      );
  });
}

/** Makes and stores one job's files, or records why not. It gives the run's number if the run now has all its files. */
export async function generate(context: JobContext, id: bigint): Promise<number | undefined> {
  let subject = 'a job';
  try {
    const job = await startJob(context.db, id, context.settingsOn);
    if (!job) return undefined;
    subject = `a job for ${listed([...new Set(job.files.map(({ to }) => to.flow))])}`;
    if (job.starts <= MOST_STARTS) return await makeAndStoreFiles(context, job);
  } catch (error) {
    context.log.warn({ err: error, jobId: String(id) }, 'job failed');
    const recording = failJob(context, id, afterFailure(subject, error));
    return uncountingIfDiskFull(recording, () => uncountJobStart(context.db, id));
  }
  const cause = `${subject} was started ${MOST_STARTS} times and never finished; its worker may be running out of memory`;
  return failJob(context, id, () => ({ cause, givesUp: true }));
}
