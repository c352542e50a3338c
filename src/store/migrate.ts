import { createHash, randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { ConfigurationError } from '../domain/problems.js';
import { listed } from '../domain/wording.js';
import { type Database, insertRows, sql } from './database.js';

const FOLDER = new URL('../../prisma/migrations/', import.meta.url);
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

const checksumOf = ({ text }: Migration): string =>
  createHash('sha256').update(text.replaceAll('\r\n', '\n')).digest('hex');

/**
 * Applies what is missing, all in one transaction, and keeps the history as Prisma does.
 * `prisma migrate` itself needs an engine that it downloads.
 */
export function migrate(db: Database, migrations = shippedMigrations()): Promise<void> {
  return db.bulkTransaction(async (tx) => {
    await tx.script(`SELECT pg_advisory_xact_lock(${LOCK}); ${HISTORY}`);
    const applied = await tx.rows<{ name: string; checksum: string }>(
      sql`SELECT migration_name AS name, checksum FROM _prisma_migrations WHERE rolled_back_at IS NULL`,
    );
    const unknown = applied.filter(
      ({ name, checksum }) => !migrations.some((each) => each.name === name && checksumOf(each) === checksum),
    );
    if (unknown.length > 0) {
      throw new ConfigurationError(
        `The database was made by a newer release: this one does not know its migration ${listed(unknown.map(({ name }) => name))}. Nothing was changed. Upgrade svaa-reports, or restore a backup from before the upgrade.`,
      );
    }
    for (const migration of migrations.filter(({ name }) => !applied.some((each) => each.name === name))) {
      await tx.script(migration.text);
      const row = { id: randomUUID(), checksum: checksumOf(migration), migration_name: migration.name };
      await insertRows(tx, '_prisma_migrations', [{ ...row, finished_at: new Date(), applied_steps_count: 1 }]);
    }
  });
}
