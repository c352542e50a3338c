import pRetry from 'p-retry';
import { ConfigurationError, codeOf, messageOf } from '../../support/errors.js';
import { Database } from './database.js';
import { isOutage } from './failures.js';
import { migrate } from './migrate.js';

const RETRY_MS = 500;

export interface Patience {
  readonly waitMs: number;
  readonly signal?: AbortSignal;
  onWait(reason: string): void;
}

/** Connects and migrates, waiting for a server that is not up yet. */
export async function openDatabase(url: string, { waitMs, signal, onWait }: Patience): Promise<Database> {
  const db = new Database({ url, schema: 'public', isOnSearchPath: true }, 10);
  try {
    await pRetry(() => migrate(db), {
      retries: Number.POSITIVE_INFINITY,
      factor: 1,
      minTimeout: RETRY_MS,
      maxRetryTime: waitMs,
      signal,
      shouldRetry({ error, attemptNumber }) {
        if (isOutage(error) && attemptNumber % 20 === 1) onWait(messageOf(error));
        return isOutage(error);
      },
    });
    return db;
  } catch (error) {
    await db.close();
    // A refused login, a database that does not exist, or a missing privilege.
    if (/^(28...|3D000|42501)$/.test(codeOf(error) ?? ''))
      throw new ConfigurationError(`DATABASE_URL: ${messageOf(error)}`);
    throw isOutage(error) ? new Error(`Postgres is out of reach (${messageOf(error)}). Check DATABASE_URL.`) : error;
  }
}
