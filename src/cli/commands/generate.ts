import { createHash } from 'node:crypto';
import pLimit from 'p-limit';
import { OutFolder } from '../../client/out-folder.js';
import { openBundle } from '../../inputs/bundle/on-disk.js';
import type { SentFile } from '../../inputs/bundle/sources.js';
import type { HashedFile } from '../../inputs/source.js';
import { fileSource } from '../../inputs/source.js';
import type { Accepted, RunRequest } from '../../intake/intake.js';
import { administrator } from '../../resources/callers.js';
import type { Passed } from '../../resources/faults.js';
import type { FlowFile } from '../../resources/files.js';
import { passed } from '../../resources/problems.js';
import { readConfig } from '../../service/config.js';
import { createLog } from '../../service/log.js';
import { openRuntime, type Runtime } from '../../service/runtime.js';
import { JOBS_PER_THREAD, WorkThreads } from '../../service/threads.js';
import { filesOfRun } from '../../store/delivery/files.js';
import { storedFiles } from '../../store/delivery/open-content.js';
import type { PreparedRun } from '../../store/runs/insert-run.js';
import { getRun } from '../../store/runs/listing.js';
import { getScreening } from '../../store/runs/screenings.js';
import { MIB } from '../../support/bytes.js';
import { ascendingGroups, groupBy } from '../../support/collections.js';
import { messageOf } from '../../support/errors.js';
import { counted } from '../../support/wording.js';
import { describeRun, followRun } from '../follow-run.js';
import { stopSignal } from '../signals.js';
import { note, noteFindings, result, showProgress, warn } from '../terminal.js';

const CALLER = administrator('svaa generate');
const BATCH_BYTES = 16 * MIB;

function hashed(file: SentFile): SentFile & HashedFile {
  const hash = createHash('sha256');
  for (const chunk of file.as === 'unread' ? [] : fileSource(file).chunks()) hash.update(chunk);
  return { ...file, sha256: hash.digest('hex') };
}

/** In a database that is kept, the run goes in as a submitted one does, so that its standing data is merged with it. */
async function store(
  { intake }: Runtime,
  request: RunRequest,
  prepared: Passed<PreparedRun>,
  isKept: boolean,
): Promise<Accepted> {
  return isKept ? intake.submitRun(request) : intake.acceptRun(request, prepared, new Date());
}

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

async function produce(
  runtime: Runtime,
  accept: () => Promise<Accepted>,
  out: OutFolder,
  signal: AbortSignal,
): Promise<void> {
  const { db, queue } = runtime;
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
  const files = await filesOfRun(db, CALLER, runNumber);
  await writeFiles(runtime, files, out, signal);
  const megabytes = (files.reduce((sum, file) => sum + file.bytes, 0) / 1e6).toFixed(1);
  result(
    `${describeRun(run)}: ${counted(run.volumeRows, 'volume row')} in, ${counted(files.length, 'file')} (${megabytes} MB) out, in ${out.path}`,
  );
  for (const [flow, own] of ascendingGroups(files, (file) => file.flow))
    result(`  ${flow}  ${counted(own.length, 'file')}`);
}

export async function generate(folder: string, outPath: string): Promise<void> {
  const config = readConfig(process.env);
  const { value: bundle, warnings } = passed(await openBundle(folder));
  warn(warnings);
  const signal = stopSignal();
  const threads = new WorkThreads(config.SVAA_THREADS);
  const open = (): Promise<Runtime> =>
    openRuntime({
      config,
      log: createLog(config.LOG_LEVEL ?? 'error'),
      threads,
      withWorker: true,
      purpose: 'command',
      signal,
    });
  const isKept = Boolean(config.DATABASE_URL ?? config.SVAA_DATA_DIR);
  showProgress('checking');
  // A throw-away database starts while the bundle is checked. One that is kept is not touched until the bundle has passed.
  let opening = isKept ? undefined : open();
  opening?.catch(() => {});
  try {
    const checking = threads.prepareRun({ files: bundle, stored: undefined, usualFactors: config.usualFactors });
    const request = { caller: CALLER, files: bundle.map(hashed), hold: 'false' } as const;
    const prepared = passed(await checking);
    warn(prepared.warnings);
    const out = await OutFolder.open(outPath, false);
    opening ??= open();
    const runtime = await opening;
    await produce(runtime, () => store(runtime, request, prepared, isKept), out, signal);
  } catch (error) {
    // Ctrl-C also reaches initdb, whose complaint is then beside the point.
    throw signal.aborted ? signal.reason : error;
  } finally {
    await opening?.then(
      (runtime) => runtime.close(),
      () => {},
    );
    await threads.close();
  }
}
