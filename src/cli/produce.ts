import pLimit from 'p-limit';
import type { OutFolder } from '../client/out-folder.js';
import type { Accepted } from '../intake/intake.js';
import type { Caller } from '../resources/callers.js';
import type { FlowFile } from '../resources/files.js';
import { placeDrafts } from '../service/drafts.js';
import type { Runtime } from '../service/runtime.js';
import { JOBS_PER_THREAD } from '../service/threads.js';
import { filesOfRun } from '../store/delivery/files.js';
import { storedFiles } from '../store/delivery/open-content.js';
import { getRun } from '../store/runs/listing.js';
import { getScreening } from '../store/runs/screenings.js';
import { MIB } from '../support/bytes.js';
import { ascendingGroups, groupBy } from '../support/collections.js';
import { messageOf } from '../support/errors.js';
import { counted } from '../support/wording.js';
import { describeRun, followRun } from './follow-run.js';
import { note, noteFindings, result, showProgress, warn } from './terminal.js';

const BATCH_BYTES = 16 * MIB;

async function writeFiles(
  { db, threads }: Runtime,
  files: readonly FlowFile[],
  out: OutFolder,
  signal: AbortSignal,
): Promise<void> {
  let [bytes, written] = [0, 0];
  let failure: unknown;
  const batches = groupBy(await storedFiles(db, files), ({ file }) => {
    bytes += file.bytes;
    return Math.floor(bytes / BATCH_BYTES);
  });
  // Every batch is waited for, also after a failure, so that no file is cut off half done.
  await pLimit(JOBS_PER_THREAD * threads.count).map(batches.values(), async (batch) => {
    try {
      signal.throwIfAborted();
      if (failure === undefined) await threads.writeFiles({ database: db.address, folder: out.path, files: batch });
      written += batch.length;
      showProgress('writing', written, files.length);
    } catch (error) {
      failure ??= error;
    }
  });
  if (failure !== undefined) throw failure;
}

/** Stores a checked run, follows it to the end, and writes its files. */
export async function produce(
  runtime: Runtime,
  caller: Caller,
  accept: () => Promise<Accepted>,
  out: OutFolder,
  signal: AbortSignal,
): Promise<void> {
  const { db, queue, threads } = runtime;
  await queue.started;
  await queue
    .ping()
    .catch(() =>
      Promise.reject(
        new Error(
          `The queue, in ${queue.backEnd}, is out of reach (${messageOf(queue.trouble)}). Check ${queue.backEnd === 'Redis' ? 'REDIS_URL' : 'DATABASE_URL'}. Nothing was stored.`,
        ),
      ),
    );
  signal.throwIfAborted();
  showProgress('storing');
  const { runNumber, isNew } = await accept();
  if (!isNew) note(`Run ${runNumber} was stored already, so these are its stored files.`);
  const run = await followRun(() => getRun(db, runNumber), 100, signal);
  warn(run.warnings);
  noteFindings(await getScreening(db, runNumber));
  const files = await filesOfRun(db, caller, runNumber);
  await writeFiles(runtime, threads.drafts ? await placeDrafts(files, threads.drafts) : files, out, signal);
  const megabytes = (files.reduce((sum, file) => sum + file.bytes, 0) / 1e6).toFixed(1);
  result(
    `${describeRun(run)}: ${counted(run.volumeRows, 'volume row')} in, ${counted(files.length, 'file')} (${megabytes} MB) out, in ${out.path}`,
  );
  for (const [flow, own] of ascendingGroups(files, (file) => file.flow))
    result(`  ${flow}  ${counted(own.length, 'file')}`);
}
