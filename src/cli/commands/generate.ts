import { parse } from 'pg-connection-string';
import { type Config, readConfig } from '../../config/service.js';
import type { IsoDate } from '../../domain/calendar.js';
import { openBundle } from '../../inputs/bundle/on-disk.js';
import type { SentFile } from '../../inputs/bundle/sources.js';
import { type HashedFile, sha256OfFile } from '../../inputs/source.js';
import { passed } from '../../resources/problems.js';
import { joinDatabaseServer } from '../../service/database-server.js';
import { createLog } from '../../service/log.js';
import { settingsOn } from '../../service/settings.js';
import { WorkThreads } from '../../service/threads.js';
import { sha256Of } from '../../support/digest.js';
import { withoutUnhandledRejection } from '../../support/promises.js';
import type { GenerateTasks } from '../generate/thread.js';
import { stopSignal } from '../signals.js';
import { note, showProgress, warn } from '../terminal.js';

const withDigest = (file: SentFile): SentFile & HashedFile => ({
  ...file,
  sha256: file.as === 'unread' ? sha256Of('') : sha256OfFile(file),
});

function describeDatabase({ DATABASE_URL, SVAA_DATA_DIR }: Config): string {
  if (!DATABASE_URL) return `the database in ${SVAA_DATA_DIR}, which SVAA_DATA_DIR names`;
  const { database, host, port } = parse(DATABASE_URL);
  return `the database ${database} at ${host}${port ? `:${port}` : ''}, which DATABASE_URL names`;
}

export async function generate(location: string, outPath: string): Promise<void> {
  const given = readConfig(process.env);
  const isKept = Boolean(given.DATABASE_URL ?? given.SVAA_DATA_DIR);
  // Nobody could release a run from a database that is thrown away.
  const config: Config = isKept ? given : { ...given, SVAA_HOLD: 'false', SVAA_HOLD_AT_LEAST: 'false' };
  const { value: bundle, warnings } = passed(await openBundle(location));
  warn(warnings);
  const signal = stopSignal();
  const log = createLog(config.LOG_LEVEL ?? 'error');
  const threads = new WorkThreads<GenerateTasks>(config.SVAA_THREADS, 'cli/generate/thread.js');
  if (isKept) note(`The run goes into ${describeDatabase(config)}.`);
  showProgress('checking');
  try {
    // A throw-away database will have no standing data, so the check need not wait the two seconds that it takes to make.
    const input = { files: bundle, stored: undefined, usualFactors: config.usualFactors };
    const check = isKept ? undefined : withoutUnhandledRejection(threads.run('prepareRun', input));
    const joining = withoutUnhandledRejection(joinDatabaseServer(config, 'command', log));
    // Prisma and BullMQ are loaded, and the bundle is hashed, only now, so that Postgres starts meanwhile.
    const { openRuntime } = await import('../../service/runtime.js');
    const { produceFiles } = await import('../generate/produce-files.js');
    const files = bundle.map(withDigest);
    const server = await joining;
    const runtime = await openRuntime({ config, log, threads, withWorker: true, purpose: 'command', server, signal });
    const request = { files, check, settingsOn: (date: IsoDate) => settingsOn(config, date) };
    await produceFiles(runtime, threads, request, outPath, signal).finally(() => runtime.close());
  } catch (error) {
    // Ctrl-C also reaches initdb, whose complaint is then beside the point.
    throw signal.aborted ? signal.reason : error;
  } finally {
    await threads.close();
  }
}
