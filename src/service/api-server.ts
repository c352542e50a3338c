import type { Logger } from 'pino';
import { Analyst } from '../analysis/analyst.js';
import { Converter } from '../analysis/converter.js';
import { buildApi } from '../api/app.js';
import type { Api } from '../api/context.js';
import { Gate } from '../api/gate.js';
import type { Config } from '../config/service.js';
import { ensureAdminKey } from '../store/access/api-keys.js';
import { ChainLog } from '../store/access/chain-log.js';
import { DownloadTrail } from '../store/access/download-trail.js';
import { KeyUses } from '../store/access/key-uses.js';
import { FeedListener } from '../store/delivery/feed-listener.js';
import { WriteProbe } from '../store/postgres/write-probe.js';
import { ConfigurationError, codeOf, messageOf } from '../support/errors.js';
import type { Runtime } from './runtime.js';

/** How long a request in hand may take once the service is stopping. */
const GRACE_MS = 8000;

export interface RunningApi {
  readonly url: string;
  close(): Promise<void>;
}

async function listen(app: Api, { HOST: host, PORT: port }: Config): Promise<string> {
  try {
    return await app.listen({ host, port });
  } catch (error) {
    if (!['EADDRINUSE', 'EACCES', 'EADDRNOTAVAIL', 'ENOTFOUND'].includes(codeOf(error) ?? '')) throw error;
    throw new ConfigurationError(`Cannot listen on ${host}:${port} (${messageOf(error)}). Set HOST or PORT.`);
  }
}

/** Serves the API on a runtime. `showKey` is given the admin key, if one has to be made. */
export async function startApi(
  runtime: Runtime,
  config: Config,
  log: Logger,
  showKey: (key: string) => void,
): Promise<RunningApi> {
  const { db, queue, intake, screening, threads, budget } = runtime;
  intake.readAhead();
  const feed = new FeedListener(db.address.directUrl);
  const analyst = new Analyst(db.address, budget.analysisThreads);
  const writes = new WriteProbe(db);
  const downloads = new DownloadTrail(db, (error, entries) => {
    writes.doubt();
    log.warn({ entries, cause: messageOf(error) }, 'downloads are in the log, but not in the audit trail');
  });
  const {
    SVAA_PUBLIC_URL: publicUrl,
    SVAA_ADMIN_KEY: adminKey,
    SVAA_STOPPED_KEYS: stoppedKeyIds,
    SVAA_RATE_LIMIT: rateLimit,
  } = config;
  const basePath = publicUrl ? new URL(publicUrl).pathname.replace(/\/$/, '') : '';
  const converter = new Converter();
  const keyUses = new KeyUses(db);
  const chainLog = new ChainLog(db, log);
  const app = await buildApi(
    {
      db,
      queue,
      intake,
      screening,
      threads,
      feed,
      gate: new Gate(),
      analyst,
      converter,
      writes,
      downloads,
      keyUses,
      adminKey,
      stoppedKeyIds,
      rateLimit,
      publicUrl,
      basePath,
      layouts: config.layouts,
    },
    log,
  );

  async function close(): Promise<void> {
    // A connection that was busy when the server closed would otherwise be kept alive.
    const idle = setInterval(() => app.server.closeIdleConnections(), 50);
    const overdue = setTimeout(() => app.server.closeAllConnections(), GRACE_MS);
    await app.close();
    clearInterval(idle);
    clearTimeout(overdue);
    await Promise.all([feed.close(), analyst.close(), converter.close(), keyUses.flush(), chainLog.close()]);
  }

  try {
    const url = await listen(app, config);
    if (!config.SVAA_ADMIN_KEY) await ensureAdminKey(db, showKey);
    return { url, close };
  } catch (error) {
    await close();
    throw error;
  }
}
