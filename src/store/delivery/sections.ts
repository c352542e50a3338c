import pLimit from 'p-limit';
import pg from 'pg';
import { sectionPiece } from '../../archive/format.js';
import type { StoredSection } from '../../domain/rendered-file.js';
import { type Connections, copyIn } from '../postgres/connections.js';
import { CopyWriter } from '../postgres/copy-format.js';
import { openRunCopy } from '../runs/archive-identity.js';
import { decodeRows } from '../runs/bulk-rows.js';

export function copySections(
  client: pg.ClientBase,
  runNumber: number,
  sections: readonly StoredSection[],
): Promise<void> {
  const out = new CopyWriter();
  for (const { sha256, data } of sections) out.row(3).integer(runNumber, 4).id(sha256).large(data);
  return copyIn(client, 'sections (run_number, sha256, data)', out.end());
}

/** The sections are committed at once and apart from the job's result, so that the run is not locked meanwhile. */
export function storeSections(db: Connections, jobId: bigint, sections: readonly StoredSection[]): Promise<void> {
  return db.plainTransaction(async (client) => {
    // A job that has been done by another worker must leave nothing, since its run may be in the archive by now.
    const {
      rows: [job],
    } = await client.query<{ run_number: number }>('SELECT run_number FROM jobs WHERE id = $1 AND done_at IS NULL', [
      jobId,
    ]);
    if (job) await copySections(client, job.run_number, sections);
  });
}

/** Gives those of a run's sections that can be found, by digest, from Postgres or else from the archive. They may be damaged. */
export async function readSections(
  db: Connections,
  runNumber: number,
  digests: readonly string[],
): Promise<Map<string, Uint8Array>> {
  if (digests.length === 0) return new Map();
  const run = pg.escapeLiteral(String(runNumber));
  // This uses COPY, since an ordinary query sends a bytea as twice as much hexadecimal text. The latest copy of each counts.
  // If the run is archived, one more row names its manifest and folder, so that both places are seen at the same instant.
  // The 0 stands for the run's number, which `decodeRows` passes over. `id + 0` keeps the planner from searching the
  // primary key backwards, through every later run's sections.
  const query = `
    SELECT 0, digest, '', data FROM unnest(ARRAY[${digests.map((digest) => pg.escapeLiteral(digest)).join()}]) digest, sections
    WHERE id = (SELECT max(id + 0) FROM sections WHERE run_number = ${run} AND sha256 = digest)
    UNION ALL
    SELECT 0, manifest, folder, '' FROM archive_copies JOIN runs USING (run_number) WHERE run_number = ${run} AND archived_at IS NOT NULL`;
  const rows = decodeRows(await db.copyOut(query), (row) => ({
    digest: row.id(),
    folder: row.id(),
    data: row.large(),
  }));
  const found = new Map(rows.filter(({ folder }) => !folder).map(({ digest, data }) => [digest, data]));
  const [archived, missing] = [rows.find(({ folder }) => folder), digests.filter((digest) => !found.has(digest))];
  if (!archived || missing.length === 0) return found;
  const archive = await openRunCopy(db, { folder: archived.folder, manifest: archived.digest });
  await pLimit(4).map(missing, async (digest) => {
    const data = await archive.read(sectionPiece(digest));
    if (data) found.set(digest, data);
  });
  return found;
}
