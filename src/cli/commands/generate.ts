import { createHash, randomUUID } from 'node:crypto';
import { OutFolder } from '../../client/out-folder.js';
import { openBundle } from '../../inputs/bundle/on-disk.js';
import type { SentFile } from '../../inputs/bundle/sources.js';
import type { HashedFile } from '../../inputs/source.js';
import { fileSource } from '../../inputs/source.js';
import { administrator } from '../../resources/callers.js';
import { passed } from '../../resources/problems.js';
import { readConfig } from '../../service/config.js';
import { joinDatabaseServer } from '../../service/database-server.js';
import { discardDrafts } from '../../service/drafts.js';
import { createLog } from '../../service/log.js';
import type { Runtime } from '../../service/runtime.js';
import { WorkThreads } from '../../service/threads.js';
import { stopSignal } from '../signals.js';
import { showProgress, warn } from '../terminal.js';

const ROWS_WORTH_A_REHEARSAL = 1_000_000;

function hashed(file: SentFile): SentFile & HashedFile {
  const hash = createHash('sha256');
  for (const chunk of file.as === 'unread' ? [] : fileSource(file).chunks()) hash.update(chunk);
  return { ...file, sha256: hash.digest('hex') };
}

export async function generate(folder: string, outPath: string): Promise<void> {
  const config = readConfig(process.env);
  const { value: bundle, warnings } = passed(await openBundle(folder));
  warn(warnings);
  const signal = stopSignal();
  const log = createLog(config.LOG_LEVEL ?? 'error');
  const threads = new WorkThreads(config.SVAA_THREADS);
  async function open(): Promise<Runtime> {
    // Prisma and BullMQ are loaded only now, while Postgres starts and the threads check.
    const [server, { openRuntime }] = await Promise.all([
      joinDatabaseServer(config, 'command', log),
      import('../../service/runtime.js'),
    ]);
    return openRuntime({ config, log, threads, withWorker: true, purpose: 'command', server, signal });
  }
  const isKept = Boolean(config.DATABASE_URL ?? config.SVAA_DATA_DIR);
  showProgress('checking');
  // A throw-away database starts while the bundle is checked. One that is kept is not touched until the bundle has passed.
  let opening = isKept ? undefined : open();
  opening?.catch(() => {});

  try {
    const incoming = threads.prepareRun({ files: bundle, stored: undefined, usualFactors: config.usualFactors });
    const { produce } = await import('../produce.js');
    const request = { caller: administrator('svaa generate'), files: bundle.map(hashed), hold: 'false' } as const;
    const checked = passed(await incoming.checked);
    warn(checked.warnings);
    // Storing it leaves a core idle.
    if (checked.value.volumeRows >= ROWS_WORTH_A_REHEARSAL) void threads.rehearse(log);
    const out = await OutFolder.open(outPath, false);
    // A database that is kept has every file read back, which shows that what it stores is sound.
    if (!isKept) threads.drafts = { folder: out.path, tag: randomUUID() };
    opening ??= open();
    const runtime = await opening;
    // In a database that is kept, the run goes in as a submitted one does, so that its standing data is merged with it.
    const { intake } = runtime;
    const accept = () => (isKept ? intake.submitRun(request) : intake.acceptRun(request, incoming, new Date()));
    await produce(runtime, request.caller, accept, out, signal);
  } catch (error) {
    // Ctrl-C also reaches initdb, whose complaint is then beside the point.
    throw signal.aborted ? signal.reason : error;
  } finally {
    await opening?.then(
      (runtime) => runtime.close(),
      () => {},
    );
    await threads.close();
    if (threads.drafts) discardDrafts(threads.drafts);
  }
}
