import { readConfig } from '../../config/service.js';
import { openBundle } from '../../inputs/bundle/on-disk.js';
import type { SentFile } from '../../inputs/bundle/sources.js';
import { type HashedFile, sha256OfFile } from '../../inputs/source.js';
import { passed } from '../../resources/problems.js';
import { joinDatabaseServer } from '../../service/database-server.js';
import { createLog } from '../../service/log.js';
import { WorkThreads } from '../../service/threads.js';
import { sha256Of } from '../../support/digest.js';
import { withoutUnhandledRejection } from '../../support/promises.js';
import { stopSignal } from '../signals.js';
import { showProgress, warn } from '../terminal.js';

const withDigest = (file: SentFile): SentFile & HashedFile => ({
  ...file,
  sha256: file.as === 'unread' ? sha256Of('') : sha256OfFile(file),
});

export async function generate(location: string, outPath: string): Promise<void> {
  const config = readConfig(process.env);
  const { value: bundle, warnings } = passed(await openBundle(location));
  warn(warnings);
  const signal = stopSignal();
  const log = createLog(config.LOG_LEVEL ?? 'error');
  const threads = new WorkThreads(config.SVAA_THREADS);
  const isKept = Boolean(config.DATABASE_URL ?? config.SVAA_DATA_DIR);
  showProgress('checking');
  try {
    // A throw-away database will have no standing data, so the check need not wait the two seconds that it takes to make.
    const input = { files: bundle, stored: undefined, usualFactors: config.usualFactors };
    const check = isKept ? undefined : withoutUnhandledRejection(threads.run('prepareRun', input));
    // Prisma and BullMQ are loaded only now, so that Postgres starts meanwhile.
    const [server, { openRuntime }, { produceFiles }] = await Promise.all([
      joinDatabaseServer(config, 'command', log),
      import('../../service/runtime.js'),
      import('../generate/produce-files.js'),
    ]);
    const runtime = await openRuntime({ config, log, threads, withWorker: true, purpose: 'command', server, signal });
    await produceFiles(runtime, { files: bundle.map(withDigest), check }, outPath, signal).finally(() =>
      runtime.close(),
    );
  } catch (error) {
    // Ctrl-C also reaches initdb, whose complaint is then beside the point.
    throw signal.aborted ? signal.reason : error;
  } finally {
    await threads.close();
  }
}
