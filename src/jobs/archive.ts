import { promisify } from 'node:util';
import { brotliCompress, constants } from 'node:zlib';
import { ArchiveWriter, sectionPiece } from '../archive/format.js';
import { openStore } from '../archive/open-store.js';
import type { RunOutline, RunTable } from '../domain/run.js';
import type { BmUnit, Columns } from '../domain/standing-data.js';
import { readSections } from '../store/delivery/sections.js';
import type { Database } from '../store/postgres/database.js';
import { requireRightArchive } from '../store/runs/archive-identity.js';
import { type ArchivedFile, archiveCopyOf, filesToArchive, recordArchived } from '../store/runs/archiving.js';
import { readBulk, tablePiece } from '../store/runs/bulk.js';
import { type Chore, postponeChore } from '../store/runs/chores.js';
import { getRun } from '../store/runs/listing.js';
import { loadOutline, loadUnits } from '../store/runs/outline.js';
import { outlineTablesOf } from '../store/runs/outline-rows.js';
import { eraseFromArchive } from '../store/runs/purging.js';
import { MIB } from '../support/bytes.js';
import { ascendingGroups, present, sortedBy } from '../support/collections.js';
import { sha256Of } from '../support/digest.js';
import type { JobContext } from './context.js';
import { summariseIfNeeded } from './summarise.js';

const SECTIONS_AT_ONCE = 32;
/** A move waits this long when the run is being reissued, or another move has overtaken it. */
const WAIT_FOR_CHANGE_MS = 2000;

const compressed = (bytes: Buffer): Promise<Buffer> =>
  promisify(brotliCompress)(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 4 }, chunkSize: MIB });

async function addSections(
  db: Database,
  runNumber: number,
  files: readonly ArchivedFile[],
  writer: ArchiveWriter,
): Promise<void> {
  const digests = [...new Set(files.flatMap((file) => file.sections))];
  while (digests.length > 0) {
    const batch = digests.splice(0, SECTIONS_AT_ONCE);
    const sections = await readSections(db, runNumber, batch);
    for (const digest of batch) {
      const data = sections.get(digest);
      if (!data || sha256Of(data) !== digest)
        throw new Error(
          `the stored content of ${files.find((file) => file.sections.includes(digest))?.name} is damaged; reissue it first`,
        );
      await writer.add(sectionPiece(digest), data);
    }
  }
}

async function addTables(
  db: Database,
  runNumber: number,
  bmUnits: readonly BmUnit[],
  writer: ArchiveWriter,
): Promise<void> {
  const add = async (table: RunTable, units: readonly BmUnit[]): Promise<void> => {
    const [rows] = await readBulk(db, runNumber, table, units, { isOrdered: true });
    await writer.add(tablePiece(table, units[0]?.supplierId), await compressed(present(rows, table)));
  };
  for (const [, units] of ascendingGroups(
    sortedBy(bmUnits, ({ id }) => id),
    (unit) => unit.supplierId,
  ))
    await add('unitSeries', units);
  await add('classTotals', []);
  await add('disconnections', []);
}

/** Gives what someone without the database would need, besides the pieces. */
function describeRun(outline: RunOutline, bmUnits: readonly BmUnit[], files: readonly ArchivedFile[]): object {
  const inOrder = (rows: readonly Columns[]): Columns[] => sortedBy(rows, (row) => JSON.stringify(row));
  const { details } = outline;
  return {
    run: { ...details, demandControlEvents: sortedBy(details.demandControlEvents, ({ id }) => id) },
    tables: Object.fromEntries(
      Object.entries(outlineTablesOf(outline, bmUnits)).map(([name, rows]) => [name, inOrder(rows)]),
    ),
    files,
  };
}

/** The same run always gives the same objects, so a job that is killed, or runs twice, leaves nothing extra. */
export async function archiveRun(context: JobContext, chore: Chore): Promise<void> {
  const { db } = context;
  const { runNumber } = chore;
  const store = await openStore(db.address.archive);
  const copy = await archiveCopyOf(db, runNumber);
  if (!copy) return;
  if ((await getRun(db, runNumber)).reissue?.state === 'generating')
    return postponeChore(db, chore, null, WAIT_FOR_CHANGE_MS);
  await requireRightArchive(db, store);
  try {
    await summariseIfNeeded(context, [runNumber]);
    const [outline, bmUnits] = [await loadOutline(db, runNumber), await loadUnits(db, runNumber)];
    const files = await filesToArchive(db, runNumber);
    const writer = new ArchiveWriter(store, copy.folder);
    await addTables(db, runNumber, bmUnits, writer);
    await addSections(db, runNumber, files, writer);
    const { folder, manifest } = await writer.finish(describeRun(outline, bmUnits, files));
    await store.removePartialWrites(folder);
    // The place may have been swapped at any point. It is checked on both sides of the look for the new objects, so
    // that those and the witness are seen in one place.
    await requireRightArchive(db, store);
    await writer.requireAllPresent();
    const witness = await requireRightArchive(db, store);
    const written = { folder, manifest, bytes: writer.bytes, fileCount: files.length, witness };
    if ((await recordArchived(db, chore, written)) === 'changed')
      await postponeChore(db, chore, null, WAIT_FOR_CHANGE_MS);
  } finally {
    // This erases nothing unless the run was purged while its objects were being written.
    await eraseFromArchive(db, runNumber);
  }
}
