// A run's series and disconnections. Whoever reads them does not know whether they are in Postgres or in the archive.

import { promisify } from 'node:util';
import { brotliDecompress } from 'node:zlib';
import pLimit from 'p-limit';
import pg from 'pg';
import type { ArchiveReader, RunCopy } from '../../archive/format.js';
import type { RunOutline, RunTable } from '../../domain/run.js';
import { RunVolumes } from '../../domain/run-volumes.js';
import type { BmUnit } from '../../domain/standing-data.js';
import { Problem } from '../../resources/problems.js';
import { MIB } from '../../support/bytes.js';
import { present } from '../../support/collections.js';
import { type Connections, copyOut } from '../postgres/connections.js';
import { openRunCopy } from './archive-identity.js';
import { decodeDisconnections, decodeSeries } from './bulk-rows.js';

export const BULK_TABLES: Record<RunTable, string> = {
  unitSeries: 'unit_series',
  classTotals: 'class_totals',
  disconnections: 'disconnections',
};

/** In the archive, each supplier's series are a piece, and so is each other table. */
export const tablePiece = (table: RunTable, supplierId?: string): string =>
  [BULK_TABLES[table], supplierId].filter(Boolean).join('/');

export async function readTablePiece(archive: ArchiveReader, name: string): Promise<Buffer> {
  return promisify(brotliDecompress)(present(await archive.read(name), `the archive's ${name}`), { chunkSize: MIB });
}

function queryFor(table: RunTable, runNumber: number, units: readonly BmUnit[], isOrdered: boolean): string {
  const inRun = `run_number = ${pg.escapeLiteral(String(runNumber))}`;
  // These are the columns of the primary key, after the run's number. The series come in the order of `units`.
  const order = isOrdered ? `ORDER BY ${table === 'classTotals' ? '2' : '2, 3, 4, 5, 6, 7, 8'}` : '';
  if (table !== 'unitSeries') return `SELECT * FROM ${BULK_TABLES[table]} WHERE ${inRun} ${order}`;
  // OFFSET 0 keeps to one index look-up for each unit. A new run has no statistics, so the planner would read it all.
  return `SELECT s.* FROM unnest(ARRAY[${units.map(({ id }) => pg.escapeLiteral(id)).join()}]::text[]) id,
    LATERAL (SELECT * FROM unit_series WHERE ${inRun} AND bm_unit_id = id OFFSET 0) s`;
}

/** Gives a table's rows in COPY's format, in one part or several. From `unitSeries` it may give other units' rows too. */
export async function readBulk(
  db: Connections,
  runNumber: number,
  table: RunTable,
  units: readonly BmUnit[],
  { isOrdered = false } = {},
): Promise<Buffer[]> {
  // Both queries share a snapshot, so that the rows cannot move to the archive between them.
  const found = await db.plainTransaction(async (client) => {
    const {
      rows: [run],
    } = await client.query<RunCopy & { isArchived: boolean }>(
      'SELECT archived_at IS NOT NULL AS "isArchived", folder, manifest FROM runs LEFT JOIN archive_copies USING (run_number) WHERE run_number = $1',
      [runNumber],
    );
    if (!run) throw new Problem('not-found', `Run ${runNumber} has just been removed.`);
    return run.isArchived ? run : copyOut(client, queryFor(table, runNumber, units, isOrdered));
  }, 'REPEATABLE READ');
  if (Buffer.isBuffer(found)) return [found];
  const archive = await openRunCopy(db, found);
  const suppliers = table === 'unitSeries' ? new Set(units.map((unit) => unit.supplierId)) : [undefined];
  return pLimit(4).map(suppliers, (supplierId) => readTablePiece(archive, tablePiece(table, supplierId)));
}

/** Reads the tables that are named. Of the series, it reads only those of these BM Units. */
export async function loadVolumes(
  db: Connections,
  outline: RunOutline,
  bmUnits: readonly BmUnit[],
  tables: readonly RunTable[],
): Promise<RunVolumes> {
  const read = async (table: RunTable): Promise<Buffer[]> =>
    tables.includes(table) ? readBulk(db, outline.details.runNumber, table, bmUnits) : [];
  return new RunVolumes(outline, bmUnits, {
    unitSeries: (await read('unitSeries')).flatMap(decodeSeries),
    classTotals: (await read('classTotals')).flatMap(decodeSeries),
    disconnections: (await read('disconnections')).flatMap(decodeDisconnections),
  });
}
