import type { Logger } from 'pino';
import type { Config } from '../config/service.js';
import { EmbeddedPostgres } from '../store/embedded/server.js';
import { discardFolder, throwAwayFolder } from '../store/embedded/throw-away.js';
import { messageOf } from '../support/errors.js';

const DEFAULT_DATA_FOLDER = '.svaa';

/** A command waits briefly for Postgres, and unless a database is named, throws its own away. A service does neither. */
export type Purpose = 'service' | 'command';

/** The Postgres that a process uses. */
export interface DatabaseServer {
  readonly url: string;
  leave(): Promise<void>;
}

/** Gives the operator's Postgres, or else the embedded one, which is made and started if need be. */
export async function joinDatabaseServer(config: Config, purpose: Purpose, log: Logger): Promise<DatabaseServer> {
  if (config.DATABASE_URL) return { url: config.DATABASE_URL, leave: async () => {} };
  const onTrouble = (error: unknown): void => log.error(messageOf(error));
  if (purpose === 'service' || config.SVAA_DATA_DIR !== undefined)
    return EmbeddedPostgres.join(config.SVAA_DATA_DIR ?? DEFAULT_DATA_FOLDER, true, onTrouble, config.SVAA_DB_PORT);
  const folder = await throwAwayFolder();
  const discard = (): Promise<void> => discardFolder(folder).catch((error) => log.warn(messageOf(error)));
  try {
    const server = await EmbeddedPostgres.join(folder, false, onTrouble, config.SVAA_DB_PORT);
    return { url: server.url, leave: () => server.leave().finally(discard) };
  } catch (error) {
    await discard();
    throw error;
  }
}
