// These questions are put to the operator's Postgres once, at start-up.

import pg from 'pg';
import { present } from '../../support/collections.js';
import { ConfigurationError, codeOf } from '../../support/errors.js';
import { withLentHost } from '../../support/url.js';
import { connected, sessionOf } from './connections.js';

const LEAST_VERSION = 140_000;
const POOLER_ROUNDS = 3;

export interface ServerFacts {
  readonly schema: string;
  readonly isOnSearchPath: boolean;
  /** Whether the schema has this service's tables already. */
  readonly isInstalled: boolean;
  readonly encoding: string;
  /** The most connections that the role and the database allow. */
  readonly connectionLimit: number;
}

export function inspectServer(url: string): Promise<ServerFacts> {
  const named = new URL(withLentHost(url)).searchParams.get('schema');
  return connected(url, async (client) => {
    const {
      rows: [server],
    } = await client.query<{
      version: number;
      encoding: string;
      usual: string | null;
      found: string | null;
      installed: string[];
      limit: number;
    }>(`
      SELECT current_setting('server_version_num')::integer AS version, current_setting('server_encoding') AS encoding,
        current_schema() AS usual,
        (SELECT nspname FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace WHERE pg_class.oid = to_regclass('unit_series')) AS found,
        ARRAY(SELECT schemaname::text FROM pg_tables WHERE tablename = 'unit_series' AND has_schema_privilege(schemaname, 'USAGE')
          AND has_table_privilege(format('%I.%I', schemaname, tablename), 'SELECT')) AS installed,
        least(current_setting('max_connections')::integer,
          (SELECT nullif(rolconnlimit, -1) FROM pg_roles WHERE rolname = session_user AND NOT rolsuper),
          (SELECT nullif(datconnlimit, -1) FROM pg_database WHERE datname = current_database())) AS limit`);
    const { version, encoding, usual, found, installed, limit } = present(server, "the server's settings");
    if (version < LEAST_VERSION)
      throw new ConfigurationError('DATABASE_URL: the server is older than Postgres 14. Upgrade it.');
    const wanted = named || found || usual || 'public';
    // Release 1.0 kept its tables in public, whatever the address said.
    const schema = !installed.includes(wanted) && installed.includes('public') ? 'public' : wanted;
    const isInstalled = installed.includes(schema);
    return {
      schema,
      isInstalled,
      isOnSearchPath: isInstalled ? found === schema && usual === schema : usual === schema,
      encoding,
      connectionLimit: limit,
    };
  });
}

/** Through a pooler in transaction mode, one client's statements reach the session that another has just used. */
export function sharesSessions(url: string): Promise<boolean> {
  const pidOf = async (client: pg.Client): Promise<unknown> => (await sessionOf(client)).pid;
  return connected(url, async (one) => {
    const { pid: own, isOwn } = await sessionOf(one);
    if (isOwn) return false;
    return connected(url, async (other) => {
      for (let round = 0; round < POOLER_ROUNDS; round++) {
        await other.query('BEGIN');
        if ((await pidOf(other)) === own || (await pidOf(one)) !== own) return true;
        await other.query('COMMIT');
      }
      return false;
    });
  });
}

/** Gives the installation that an address leads to, so that two addresses can be shown to be of one database. */
export function installationAt(url: string, schema: string): Promise<string | undefined> {
  return connected(url, async (client) => {
    const found = await client
      .query(`SELECT id FROM ${pg.escapeIdentifier(schema)}.installation`)
      .catch((error) => (codeOf(error) === '42P01' ? undefined : Promise.reject(error)));
    return found?.rows[0]?.id;
  });
}
