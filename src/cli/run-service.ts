import type { Logger } from 'pino';
import { type Config, readConfig } from '../config/service.js';
import { createLog } from '../service/log.js';
import { openRuntime, type Runtime } from '../service/runtime.js';
import { auditedSettings } from '../service/settings.js';
import { WorkThreads } from '../service/threads.js';
import { auditSettings } from '../store/settings-trail.js';
import { messageOf } from '../support/errors.js';
import { stopSignal, untilAborted } from './signals.js';

type Start = (runtime: Runtime, config: Config, log: Logger) => Promise<{ close(): Promise<void> } | undefined>;

/** Runs until a signal comes, then stops in the reverse order of starting. */
export async function runService(withWorker: boolean, start: Start): Promise<void> {
  const config = readConfig(process.env);
  const log = createLog(config.LOG_LEVEL ?? 'info');
  const signal = stopSignal();
  const threads = new WorkThreads(config.SVAA_THREADS);
  let runtime: Runtime | undefined;
  try {
    runtime = await openRuntime({ config, log, threads, withWorker, purpose: 'service', signal });
    // A standby or a full disk must not stop the start. The next start that can write makes the entry.
    await auditSettings(runtime.db, auditedSettings(config)).catch((error) =>
      log.warn(`the settings are not in the audit trail: ${messageOf(error)}`),
    );
    const started = await start(runtime, config, log);
    await untilAborted(signal);
    log.info('stopping');
    await Promise.all([started?.close(), runtime.queue.close()]);
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    await runtime?.close();
    await threads.close();
  }
}
