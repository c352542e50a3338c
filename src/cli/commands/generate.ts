import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import pLimit from 'p-limit';
import { OutFolder } from '../../client/out-folder.js';
import type { RunOutline } from '../../domain/run.js';
import { type Bundle, openBundle } from '../../inputs/bundle.js';
import type { HashedFile } from '../../inputs/source.js';
import { fileSource, mapParts, type OpenFile } from '../../inputs/source.js';
import { administrator } from '../../resources/callers.js';
import type { Passed, Warning } from '../../resources/faults.js';
import type { FlowFile } from '../../resources/files.js';
import { Problem, passed } from '../../resources/problems.js';
import { readConfig } from '../../service/config.js';
import { createLog } from '../../service/log.js';
import { openRuntime, type Runtime } from '../../service/runtime.js';
import { WorkThreads } from '../../service/threads.js';
import { describeContent, verifiedBytes } from '../../store/delivery/content.js';
import { filesOfRun } from '../../store/delivery/files.js';
import { type PreparedRun, standingCopyOf } from '../../store/runs/insert-run.js';
import { getRun } from '../../store/runs/listing.js';
import { loadFrame, loadUnits } from '../../store/runs/outline.js';
import { ascendingGroups } from '../../support/collections.js';
import { counted } from '../../support/wording.js';
import { describeRun, followRun } from '../follow-run.js';
import { stopSignal } from '../signals.js';
import { note, result, showProgress, warn } from '../terminal.js';

const CALLER = administrator('svaa generate');
const FILES_AT_ONCE = 4;

function hashed(file: OpenFile): HashedFile {
  const hash = createHash('sha256');
  for (const chunk of fileSource(file).chunks()) hash.update(chunk);
  return { ...file, sha256: hash.digest('hex') };
}

/** The run has its own copy, so a conflict with what is stored need not stop it. */
async function keepStandingData({ intake }: Runtime, { standing }: Bundle): Promise<Warning[]> {
  try {
    await intake.changeStandingData(CALLER, standing, 'merge');
    return [];
  } catch (error) {
    const first = error instanceof Problem ? error.refusal?.errors[0] : undefined;
    if (!first) throw error;
    return [
      {
        ...first,
        code: 'standing-data-kept',
        message: `the stored standing data is unchanged, because ${first.message}`,
      },
    ];
  }
}

/** The stored files serve again only if they are the ones that this bundle would give. */
async function requireSameStandingData({ db }: Runtime, outline: RunOutline): Promise<void> {
  const { runNumber } = outline.details;
  const stored = { ...(await loadFrame(db, runNumber)), bmUnits: await loadUnits(db, runNumber, {}) };
  const inOrder = (run: RunOutline): string[][] =>
    Object.values(standingCopyOf(run)).map((rows) => rows.map((row) => JSON.stringify(row)).sort());
  if (!isDeepStrictEqual(inOrder(stored), inOrder(outline))) {
    throw new Problem(
      'run-conflict',
      `Run ${runNumber} is already stored, with other standing data. A corrected run needs a new number.`,
    );
  }
  note(`Run ${runNumber} was stored already, so these are its stored files.`);
}

async function writeFiles(
  { db }: Runtime,
  files: readonly FlowFile[],
  out: OutFolder,
  signal: AbortSignal,
): Promise<void> {
  let written = 0;
  let failure: unknown;
  // Every write is waited for, also after a failure, so that none is cut off half done.
  await pLimit(FILES_AT_ONCE).map(files, async (file) => {
    try {
      signal.throwIfAborted();
      if (failure === undefined) await out.write(file.name, verifiedBytes(db, file, await describeContent(db, file)));
      showProgress('writing', ++written, files.length);
    } catch (error) {
      failure ??= error;
    }
  });
  if (failure !== undefined) throw failure;
}

async function produce(
  runtime: Runtime,
  bundle: Bundle,
  prepared: Passed<PreparedRun>,
  out: OutFolder,
  signal: AbortSignal,
): Promise<void> {
  const { db, intake, queue } = runtime;
  await queue.started;
  await queue
    .ping()
    .catch(() => Promise.reject(new Error('The queue is out of reach. Check REDIS_URL. Nothing was stored.')));
  signal.throwIfAborted();
  showProgress('storing');
  const { runNumber, isNew } = await intake.acceptRun(
    { caller: CALLER, parts: mapParts(bundle.parts, hashed), hold: 'false' },
    prepared,
    new Date(),
  );
  if (!isNew) await requireSameStandingData(runtime, prepared.value.outline);
  const run = await followRun(() => getRun(db, runNumber), 100, signal);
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
  const { value: bundle, warnings } = passed(openBundle(folder));
  warn(warnings);
  const signal = stopSignal();
  const threads = new WorkThreads(config.SVAA_THREADS);
  const open = (): Promise<Runtime> =>
    openRuntime({
      config,
      log: createLog(config.LOG_LEVEL ?? 'warn'),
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
    const prepared = passed(await threads.prepareRun(bundle));
    warn(prepared.warnings);
    const out = await OutFolder.open(outPath, false);
    opening ??= open();
    const runtime = await opening;
    await produce(runtime, bundle, prepared, out, signal);
    if (isKept) warn(await keepStandingData(runtime, bundle));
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
