import { setTimeout as sleep } from 'node:timers/promises';
import { ConfigurationError } from '../domain/problems.js';
import { codeOf, messageOf } from '../domain/wording.js';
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
  const db = new Database(url);
  const deadline = Date.now() + waitMs;
  for (let tries = 0; ; tries++) {
    try {
      await migrate(db);
      return db;
    } catch (error) {
      if (isOutage(error) && Date.now() < deadline && !signal?.aborted) {
        if (tries % 20 === 0) onWait(messageOf(error));
        await sleep(RETRY_MS);
        continue;
      }
      await db.close();
      // A refused login, a database that does not exist, or a missing privilege.
      if (/^(28...|3D000|42501)$/.test(codeOf(error) ?? ''))
        throw new ConfigurationError(`DATABASE_URL: ${messageOf(error)}`);
      throw isOutage(error) ? new Error(`Postgres is out of reach (${messageOf(error)}). Check DATABASE_URL.`) : error;
    }
  }
}
