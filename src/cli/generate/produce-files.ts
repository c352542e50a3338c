import { OutFolder } from '../../client/out-folder.js';
import type { Hold } from '../../domain/hold.js';
import { isUnderWay } from '../../domain/run-states.js';
import type { RunRequest } from '../../intake/intake.js';
import type { JobQueue } from '../../jobs/queue/queue.js';
import { administrator } from '../../resources/callers.js';
import type { FlowFile } from '../../resources/files.js';
import { Problem } from '../../resources/problems.js';
import type { Run } from '../../resources/runs.js';
import type { Screening } from '../../resources/screening.js';
import type { Runtime } from '../../service/runtime.js';
import type { WorkThreads } from '../../service/threads.js';
import { filesOfRun } from '../../store/delivery/files.js';
import type { Database } from '../../store/postgres/database.js';
import { getRun, isFromGenerate } from '../../store/runs/listing.js';
import { getScreening } from '../../store/runs/screenings.js';
import { ascendingGroups } from '../../support/collections.js';
import { messageOf } from '../../support/errors.js';
import { counted } from '../../support/wording.js';
import { describeRun, followRun } from '../follow-run.js';
import { note, noteFindings, result, warn } from '../terminal.js';
import type { GenerateTasks } from './thread.js';
import { writeFiles } from './write-files.js';

const CALLER = administrator('svaa generate');

async function requireQueue(queue: JobQueue): Promise<void> {
  await queue.ping().catch(() => {
    const setting = queue.backEnd === 'Redis' ? 'REDIS_URL' : 'DATABASE_URL';
    throw new Error(
      `The queue, in ${queue.backEnd}, is out of reach (${messageOf(queue.trouble)}). Check ${setting}. Nothing was stored.`,
    );
  });
}

/** This command's settings must never write a service's run, so it could wait for that for ever. */
async function requireOwnOrFinished(db: Database, runNumber: number): Promise<void> {
  if (!isUnderWay((await getRun(db, runNumber)).state) || (await isFromGenerate(db, runNumber))) return;
  throw new Problem(
    'wrong-state',
    `Run ${runNumber} was sent to the service, and only its workers may write it. Run this again once they have.`,
  );
}

function whyHeld({ warnings }: Run, { verdict, error }: Screening, hold: Hold): string {
  if (verdict === 'suspect') return 'screening found it suspect';
  if (error) return 'it could not be screened';
  if (hold === 'warnings' && warnings.length > 0) return 'it has warnings';
  return hold === 'true' ? 'SVAA_HOLD or SVAA_HOLD_AT_LEAST is true' : 'that was asked for when it was first sent';
}

function reportFiles(run: Run, files: readonly FlowFile[], out: OutFolder): void {
  const megabytes = (files.reduce((sum, file) => sum + file.bytes, 0) / 1e6).toFixed(1);
  result(
    `${describeRun(run)}: ${counted(run.volumeRows, 'volume row')} in, ${counted(files.length, 'file')} (${megabytes} MB) out, in ${out.path}`,
  );
  for (const [flow, own] of ascendingGroups(files, (file) => file.flow))
    result(`  ${flow}  ${counted(own.length, 'file')}`);
}

/** Submits a bundle as the API would, follows its run to the end, and reads its files back into a folder. */
export async function produceFiles(
  { db, queue, intake }: Runtime,
  threads: WorkThreads<GenerateTasks>,
  bundle: Pick<RunRequest, 'files' | 'check' | 'settingsOn'>,
  outPath: string,
  signal: AbortSignal,
): Promise<void> {
  await requireQueue(queue);
  await OutFolder.requireWritable(outPath);
  signal.throwIfAborted();
  const { runNumber, isNew } = await intake.submitRun({
    ...bundle,
    caller: CALLER,
    hold: undefined,
    mustStandAlone: true,
  });
  if (!isNew) await requireOwnOrFinished(db, runNumber);
  const run = await followRun(() => getRun(db, runNumber), 100, signal);
  const screening = await getScreening(db, runNumber);
  warn(run.warnings);
  noteFindings(screening);
  if (run.state === 'held')
    throw new Problem(
      'wrong-state',
      `${describeRun(run)} is held, because ${whyHeld(run, screening, intake.holdOf({ hold: undefined }))}. No file was written. Release it through the service, and then run this again.`,
    );
  if (!isNew) note(`Run ${runNumber} was stored already, so these are its stored files.`);
  const [files, out] = [await filesOfRun(db, CALLER, runNumber), await OutFolder.open(outPath, false)];
  await writeFiles(db, threads, files, out, signal);
  reportFiles(run, files, out);
}
