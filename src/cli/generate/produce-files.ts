import { OutFolder } from '../../client/out-folder.js';
import type { RunRequest } from '../../intake/intake.js';
import type { JobQueue } from '../../jobs/queue/queue.js';
import { administrator } from '../../resources/callers.js';
import type { FlowFile } from '../../resources/files.js';
import type { Run } from '../../resources/runs.js';
import type { Runtime } from '../../service/runtime.js';
import { filesOfRun } from '../../store/delivery/files.js';
import { getRun } from '../../store/runs/listing.js';
import { getScreening } from '../../store/runs/screenings.js';
import { ascendingGroups } from '../../support/collections.js';
import { messageOf } from '../../support/errors.js';
import { counted } from '../../support/wording.js';
import { describeRun, followRun } from '../follow-run.js';
import { note, noteFindings, result, showProgress, warn } from '../terminal.js';
import { FileWriter } from './file-writer.js';

const CALLER = administrator('svaa generate');

async function requireQueue(queue: JobQueue): Promise<void> {
  await queue.ping().catch(() => {
    const setting = queue.backEnd === 'Redis' ? 'REDIS_URL' : 'DATABASE_URL';
    throw new Error(
      `The queue, in ${queue.backEnd}, is out of reach (${messageOf(queue.trouble)}). Check ${setting}. Nothing was stored.`,
    );
  });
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
  { db, queue, intake, threads }: Runtime,
  bundle: Pick<RunRequest, 'files' | 'check'>,
  outPath: string,
  signal: AbortSignal,
): Promise<void> {
  await requireQueue(queue);
  await OutFolder.requireWritable(outPath);
  // Its threads start now, while storing the run leaves a core idle.
  const writer = new FileWriter(db, threads.count);
  try {
    signal.throwIfAborted();
    const { runNumber, isNew } = await intake.submitRun({
      ...bundle,
      caller: CALLER,
      hold: 'false',
      mustStandAlone: true,
    });
    if (!isNew) note(`Run ${runNumber} was stored already, so these are its stored files.`);
    const run = await followRun(() => getRun(db, runNumber), 100, signal);
    warn(run.warnings);
    noteFindings(await getScreening(db, runNumber));
    const [files, out] = [await filesOfRun(db, CALLER, runNumber), await OutFolder.open(outPath, false)];
    await writer.write(files, out, signal, (count) => showProgress('writing', count, files.length));
    reportFiles(run, files, out);
  } finally {
    await writer.close();
  }
}
