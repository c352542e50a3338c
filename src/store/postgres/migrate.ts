import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import type pg from 'pg';
import { sha256Of } from '../../support/digest.js';
import { ConfigurationError } from '../../support/errors.js';
import { packageFile } from '../../support/package-file.js';
import { listed } from '../../support/wording.js';
import { allowSilence, type Connections, SILENCE_MS, transactionSettings } from './connections.js';

const FOLDER = packageFile('prisma/migrations/');
/** The lock that `prisma migrate` takes. */
const LOCK = 72_707_369;

const HISTORY = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id varchar(36) PRIMARY KEY,
  checksum varchar(64) NOT NULL,
  finished_at timestamptz,
  migration_name varchar(255) NOT NULL,
  logs text,
  rolled_back_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(),
  applied_steps_count integer NOT NULL DEFAULT 0
)`;

export interface Migration {
  readonly name: string;
  readonly text: string;
}

export function shippedMigrations(): Migration[] {
  const names = readdirSync(FOLDER).filter((name) => /^\d{14}_/.test(name));
  return names.sort().map((name) => ({ name, text: readFileSync(new URL(`${name}/migration.sql`, FOLDER), 'utf8') }));
}

const checksumOf = ({ text }: Migration): string => sha256Of(text.replaceAll('\r\n', '\n'));

async function missingOf(client: pg.ClientBase, migrations: readonly Migration[]): Promise<Migration[]> {
  const history = await client.query(
    `SELECT FROM pg_tables WHERE schemaname = current_schema() AND tablename = '_prisma_migrations'`,
  );
  if (history.rowCount === 0) return [...migrations];
  const { rows: applied } = await client.query<{ name: string; checksum: string }>(
    'SELECT migration_name AS name, checksum FROM _prisma_migrations WHERE rolled_back_at IS NULL',
  );
  const unknown = applied.filter(
    ({ name, checksum }) => !migrations.some((each) => each.name === name && checksumOf(each) === checksum),
  );
  if (unknown.length > 0) {
    throw new ConfigurationError(
      `The database was made by a newer release: this one does not know its migration ${listed(unknown.map(({ name }) => name))}. Nothing was changed. Upgrade svaa-reports, or restore a backup from before the upgrade.`,
    );
  }
  return migrations.filter(({ name }) => !applied.some((each) => each.name === name));
}

/**
 * Applies what is missing, all in one transaction, and keeps the history as Prisma does.
 * `prisma migrate` itself needs an engine that it downloads.
 */
export function migrate(db: Connections, migrations = shippedMigrations()): Promise<void> {
  return db.plainTransaction(async (client) => {
    // This is asked before anything is written, so that a process can start on a standby or a full disk.
    if ((await missingOf(client, migrations)).length === 0) return;
    allowSilence(client, 0);
    await client.query(
      `SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0; SELECT pg_advisory_xact_lock(${LOCK})`,
    );
    const schema = await client.query('SELECT FROM pg_namespace WHERE nspname = $1', [db.address.schema]);
    if (schema.rowCount === 0) await client.query(`CREATE SCHEMA ${client.escapeIdentifier(db.address.schema)}`);
    await client.query(`${transactionSettings(db.address)}; ${HISTORY}`);
    for (const migration of await missingOf(client, migrations)) {
      await client.query(migration.text);
      await client.query(
        'INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count) VALUES ($1, $2, $3, now(), 1)',
        [randomUUID(), checksumOf(migration), migration.name],
      );
    }
    allowSilence(client, SILENCE_MS);
  });
}
