import type { FlowFile } from '../../resources/files.js';
import { present } from '../../support/collections.js';
import { type Database, sql } from '../postgres/database.js';
import { absenceOfRun, requireRunIsThere } from '../runs/absence.js';
import { readContents, type SectionCache, type StoredFile } from './content.js';
import type { StoredContent } from './verify.js';

export async function storedFiles(db: Database, files: readonly FlowFile[]): Promise<StoredFile[]> {
  const [ids, isOne] = [files.map(({ id }) => id), files.length === 1];
  // This is raw SQL, since Prisma would take two queries and a millisecond more for every download.
  const rows = await db.rows<Omit<StoredFile, 'file'> & { id: bigint }>(
    sql`
    SELECT files.id, header, trailer, section_digests AS digests, layouts FROM files JOIN jobs ON jobs.id = job_id
    WHERE ${isOne ? sql`files.id = ${ids[0]}::bigint` : sql`files.id = ANY(${ids}::bigint[])`}`,
    { isHot: isOne },
  );
  if (files[0] && rows.length < files.length) throw await absenceOfRun(db, files[0].runNumber);
  const rowsById = new Map(rows.map(({ id, ...row }) => [id, row]));
  return files.map((file) => ({ file, ...present(rowsById.get(BigInt(file.id)), file.name) }));
}

/** The files must all be of one run. */
export async function openContents(
  db: Database,
  files: readonly FlowFile[],
  cache?: SectionCache,
): Promise<StoredContent[]> {
  const contents = await readContents(db, await storedFiles(db, files), cache);
  const runNumber = contents.find(({ sound }) => !sound)?.file.runNumber;
  // Sections go missing together when their run is purged.
  if (runNumber) await requireRunIsThere(db, runNumber);
  return contents;
}

export async function openContent(db: Database, file: FlowFile): Promise<StoredContent> {
  return present((await openContents(db, [file]))[0], file.name);
}
