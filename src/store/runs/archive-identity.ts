// Whether the place that SVAA_ARCHIVE_URL leads to is the archive that Postgres records. An unmounted volume or a
// mistyped address leads to another place, which would take a run's only copy without complaint. So the place must
// hold a witness: the manifest of the newest run that Postgres has there. No other place has an object of that name.

import type pg from 'pg';
import { ArchiveReader, manifestName, type RunCopy } from '../../archive/format.js';
import { ArchiveAway, type ObjectStore } from '../../archive/object-store.js';
import { openStore } from '../../archive/open-store.js';
import { Problem } from '../../resources/problems.js';
import type { Connections } from '../postgres/connections.js';

export interface Witness extends RunCopy {
  readonly runNumber: number;
}

/**
 * The witness is the run that was archived last, so that an old copy of the archive does not pass. With no run in the
 * archive, a copy that a restore has left there serves, or else one that a purge has yet to erase.
 */
export async function currentWitness(client: pg.ClientBase): Promise<Witness | undefined> {
  const { rows } = await client.query<Witness>(`
    SELECT run_number AS "runNumber", folder, manifest FROM (
      SELECT run_number, folder, manifest, archived_at, restored_at
      FROM archive_copies JOIN runs USING (run_number) WHERE manifest IS NOT NULL AND NOT is_lost
      UNION ALL
      SELECT run_number, archive_folder, archive_manifest, NULL, NULL FROM purged_runs WHERE archive_manifest IS NOT NULL
    ) copies
    ORDER BY archived_at DESC NULLS LAST, restored_at DESC NULLS LAST, run_number DESC LIMIT 1`);
  return rows[0];
}

export const isSameWitness = (one: Witness | undefined, other: Witness | undefined): boolean =>
  one?.folder === other?.folder && one?.manifest === other?.manifest;

/** Throws `ArchiveAway` unless the place holds the witness. While Postgres records nothing there, any place passes. */
export async function requireRightArchive(db: Connections, store: ObjectStore): Promise<Witness | undefined> {
  let witness = await db.plainTransaction(currentWitness);
  while (witness && !(await store.has(manifestName(witness)))) {
    // The run may have been purged and erased since Postgres named it.
    const latest = await db.plainTransaction(currentWitness);
    if (isSameWitness(latest, witness))
      throw new ArchiveAway(
        `the place that SVAA_ARCHIVE_URL names does not hold run ${witness.runNumber}, so it is not this database's archive`,
      );
    witness = latest;
  }
  return witness;
}

async function requireNotPurged(db: Connections, { folder }: RunCopy): Promise<void> {
  const { rowCount } = await db.plainTransaction((client) =>
    client.query('SELECT FROM purged_runs WHERE archive_folder = $1', [folder]),
  );
  if (rowCount) throw new Problem('purged', 'The run has just been purged.');
}

/** Whatever is read is verified against its digest, so the place needs to prove itself only when an object is missing. */
export async function openRunCopy(db: Connections, copy: RunCopy): Promise<ArchiveReader> {
  const store = await openStore(db.address.archive);
  return ArchiveReader.open(copy, async (name, range) => {
    const bytes = await store.get(name, range);
    if (bytes) return bytes;
    await requireNotPurged(db, copy);
    await requireRightArchive(db, store);
    // The archive may have come back only after the first try.
    return store.get(name, range);
  });
}
