import pRetry from 'p-retry';
import type { ArchiveSettings } from '../../archive/objects.js';
import { ConfigurationError, codeOf, messageOf } from '../../support/errors.js';
import type { ConnectionBudget } from './budget.js';
import { connectionBudget } from './budget.js';
import { Database } from './database.js';
import { isOutage } from './failures.js';
import { inspectServer, installationAt, sharesSessions } from './inspect.js';
import { installationId } from './installation.js';
import { migrate } from './migrate.js';

const RETRY_MS = 500;

export interface Patience {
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

const CURES: readonly (readonly [RegExp, string])[] = [
  [/^(28...|3D000)|authentication failed|no such database|password must be/, 'Check its user, password and database.'],
  [/^42501/, 'The role must be able to create tables, the schema bullmq and the extension btree_gist.'],
  [/unsupported startup parameter/, 'A pooler refuses it: take it out of the address.'],
  [
    /certificate|CERT|sslrootcert|sslmode/,
    'Name the authority that signed it with sslrootcert, or use sslmode=require.',
  ],
  [/does not support SSL/, 'Turn TLS on at the server, or use sslmode=disable.'],
  [/^25006/, 'It is read-only, and this release must change its tables first. Start once on the primary.'],
  [/^ENOENT.*open/, 'Check the files that it names.'],
];

/** What trying again would not mend is a fault in the settings. */
async function orCure<Result>(variable: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const cure = CURES.find(([pattern]) => pattern.test(`${codeOf(error) ?? ''} ${messageOf(error)}`.trim()))?.[1];
    throw cure && !(error instanceof ConfigurationError)
      ? new ConfigurationError(`${variable}: ${messageOf(error)}. ${cure}`)
      : error;
  }
}

/** With sslmode=prefer or allow, psql does without TLS where the server has none. */
async function reachable(url: string): Promise<string> {
  const optional = /sslmode=(prefer|allow)\b/;
  const isPlain =
    optional.test(url) &&
    (await inspectServer(url).then(
      () => false,
      (error) => /does not support SSL/.test(messageOf(error)),
    ));
  return isPlain ? url.replace(optional, 'sslmode=disable') : url;
}

async function open(settings: DatabaseSettings): Promise<Opened> {
  const [url, directUrl = url] = [
    await reachable(settings.url),
    settings.directUrl && (await reachable(settings.directUrl)),
  ];
  const { schema, isOnSearchPath, isInstalled, encoding, connectionLimit } = await orCure('DATABASE_URL', () =>
    inspectServer(url),
  );
  // One that the first release used with Redis must still open.
  if (!['UTF8', 'SQL_ASCII'].includes(encoding) && (settings.hasQueue || !isInstalled))
    throw new ConfigurationError(
      `DATABASE_URL: the database's encoding is ${encoding}. Make one with ENCODING 'UTF8' TEMPLATE template0.`,
    );
  const direct = settings.directUrl ? 'DIRECT_URL' : 'DATABASE_URL';
  if (await orCure(direct, () => sharesSessions(directUrl)))
    throw new ConfigurationError(
      `${direct} leads to a pooler in transaction mode, but listening for news needs a session. Set DIRECT_URL to Postgres itself, or to a pool in session mode.`,
    );
  const budget = connectionBudget(settings.connections, connectionLimit, settings.threads);
  const db = new Database(
    { url, directUrl, schema, isOnSearchPath, connectionsPerThread: budget.perThread, archive: settings.archive },
    budget.requests,
  );
  try {
    await orCure('DATABASE_URL', () => migrate(db));
    if (settings.directUrl && (await installationAt(directUrl, schema)) !== (await installationId(db)))
      throw new ConfigurationError('DIRECT_URL and DATABASE_URL lead to different databases. Give both the same one.');
    return { db, budget };
  } catch (error) {
    await db.close();
    throw error;
  }
}

/** Checks the server, connects and migrates, waiting for a server that is not up yet. */
export async function openDatabase(settings: DatabaseSettings, { waitMs, signal, onWait }: Patience): Promise<Opened> {
  const mayPass = (error: unknown): boolean => !(error instanceof ConfigurationError) && isOutage(error);
  try {
    return await pRetry(() => open(settings), {
      retries: Number.POSITIVE_INFINITY,
      factor: 1,
      minTimeout: RETRY_MS,
      maxRetryTime: waitMs,
      signal,
      shouldRetry({ error, attemptNumber }) {
        if (mayPass(error) && attemptNumber % 20 === 1) onWait(messageOf(error));
        return mayPass(error);
      },
    });
  } catch (error) {
    throw mayPass(error) ? new Error(`Postgres is out of reach (${messageOf(error)}). Check DATABASE_URL.`) : error;
  }
}
