import pRetry from 'p-retry';
import type { ArchiveSettings } from '../../archive/object-store.js';
import { ConfigurationError, codeOf, messageOf } from '../../support/errors.js';
import { type ConnectionBudget, connectionBudget } from './budget.js';
import { Database } from './database.js';
import { isOutage } from './failures.js';
import { inspectServer, installationAt, sharesSessions } from './inspect.js';
import { installationId } from './installation.js';
import { migrate } from './migrate.js';
import { negotiateTls } from './tls.js';

const RETRY_MS = 500;

export interface StartUpWait {
  readonly waitMs: number;
  readonly signal?: AbortSignal;
  onWait(reason: string): void;
}

export interface DatabaseSettings {
  readonly url: string;
  readonly directUrl: string | undefined;
  readonly connections: number | undefined;
  readonly threads: number;
  readonly hasQueue: boolean;
  readonly archive: ArchiveSettings | undefined;
}

export interface Opened {
  readonly db: Database;
  readonly budget: ConnectionBudget;
}

/** Each pattern is tried on an error's code and message, since the driver and the poolers give few codes. The first match counts. */
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [
    /^28000.*(no encryption|SSL off)|SSL required/,
    'The server may demand TLS: use sslmode=require. If not, check pg_hba.conf.',
  ],
  [/^28000.*pg_hba/, "The server's pg_hba.conf must let this host and user in."],
  [/btree_gist.*allow-listed/, 'On Azure, add BTREE_GIST to the server parameter azure.extensions.'],
  [/btree_gist.*not available|btree_gist\.control/, "Install Postgres's contrib package on the server."],
  [/^(28...|3D000)|authentication failed|no such database|password must be/, 'Check its user, password and database.'],
  [/^42501/, 'The role must be able to create tables, the schema bullmq and the extension btree_gist.'],
  [/unsupported startup parameter/, 'A pooler refuses it: take it out of the address.'],
  [/^ENOENT.*open/, 'Check the files that it names.'],
  [
    /certificate|CERT|sslrootcert|sslmode/,
    'Name the authority that signed it with sslrootcert, or use sslmode=require.',
  ],
  [/does not support SSL/, 'Turn TLS on at the server, or use sslmode=disable.'],
  [/^25006/, 'It is read-only, and this release must change its tables first. Start once on the primary.'],
];

/** Turns an error that trying again would not mend into a fault in the setting, with advice. */
async function withAdvice<Result>(variable: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const advice = ADVICE.find(([pattern]) => pattern.test(`${codeOf(error) ?? ''} ${messageOf(error)}`.trim()))?.[1];
    throw advice && !(error instanceof ConfigurationError)
      ? new ConfigurationError(`${variable}: ${messageOf(error)}. ${advice}`)
      : error;
  }
}

async function open(settings: DatabaseSettings): Promise<Opened> {
  const { url: givenUrl, directUrl: givenDirectUrl } = settings;
  const url = await withAdvice('DATABASE_URL', () => negotiateTls(givenUrl));
  const directUrl = givenDirectUrl ? await withAdvice('DIRECT_URL', () => negotiateTls(givenDirectUrl)) : url;
  const { schema, isOnSearchPath, isInstalled, encoding, connectionLimit } = await withAdvice('DATABASE_URL', () =>
    inspectServer(url),
  );
  // Release 1.0 could use another encoding if its queue was in Redis, and such a database must still open.
  if (!['UTF8', 'SQL_ASCII'].includes(encoding) && (settings.hasQueue || !isInstalled))
    throw new ConfigurationError(
      `DATABASE_URL: the database's encoding is ${encoding}. Make one with ENCODING 'UTF8' TEMPLATE template0.`,
    );
  const direct = settings.directUrl ? 'DIRECT_URL' : 'DATABASE_URL';
  if (await withAdvice(direct, () => sharesSessions(directUrl)))
    throw new ConfigurationError(
      `${direct} leads to a pooler in transaction mode, but listening for news needs a session. Set DIRECT_URL to Postgres itself, or to a pool in session mode.`,
    );
  const budget = connectionBudget(settings.connections, connectionLimit, settings.threads);
  const db = new Database(
    { url, directUrl, schema, isOnSearchPath, connectionsPerThread: budget.perThread, archive: settings.archive },
    budget.requests,
  );
  try {
    await withAdvice('DATABASE_URL', () => migrate(db));
    if (settings.directUrl && (await installationAt(directUrl, schema)) !== (await installationId(db)))
      throw new ConfigurationError('DIRECT_URL and DATABASE_URL lead to different databases. Give both the same one.');
    return { db, budget };
  } catch (error) {
    await db.close();
    throw error;
  }
}

/** Checks the server, connects and migrates, waiting for a server that is not up yet. */
export async function openDatabase(
  settings: DatabaseSettings,
  { waitMs, signal, onWait }: StartUpWait,
): Promise<Opened> {
  const isWorthWaitingFor = (error: unknown): boolean => !(error instanceof ConfigurationError) && isOutage(error);
  try {
    return await pRetry(() => open(settings), {
      retries: Number.POSITIVE_INFINITY,
      factor: 1,
      minTimeout: RETRY_MS,
      maxRetryTime: waitMs,
      signal,
      shouldRetry({ error, attemptNumber }) {
        if (isWorthWaitingFor(error) && attemptNumber % 20 === 1) onWait(messageOf(error));
        return isWorthWaitingFor(error);
      },
    });
  } catch (error) {
    throw isWorthWaitingFor(error)
      ? new Error(`Postgres is out of reach (${messageOf(error)}). Check DATABASE_URL.`)
      : error;
  }
}
