import pg from 'pg';
import type { RunOutline, RunTable } from '../domain/run.js';
import { Settlement } from '../domain/settlement.js';
import { decodeDisconnections, decodeSeries, encodeSections, type StoredSection } from './bulk-rows.js';
import { copyIn, copyOut, withClient } from './connections.js';

/** Reads the tables that are named; of the series, only those of the outline's BM Units. */
export function loadSettlement(pool: pg.Pool, outline: RunOutline, tables: readonly RunTable[]): Promise<Settlement> {
  const inRun = `run_number = ${pg.escapeLiteral(String(outline.details.runNumber))}`;
  const unitIds = `ARRAY[${outline.bmUnits.map(({ id }) => pg.escapeLiteral(id)).join()}]::text[]`;
  // OFFSET 0 keeps to one index look-up for each unit. A new run has no statistics, so the planner would read it all.
  const ofUnits = `SELECT s.* FROM unnest(${unitIds}) id,
    LATERAL (SELECT * FROM unit_series WHERE ${inRun} AND bm_unit_id = id OFFSET 0) s`;
  return withClient(pool, async (client) => {
    const read = (table: RunTable, query: string) => (tables.includes(table) ? copyOut(client, query) : undefined);
    return new Settlement(outline, {
      unitSeries: decodeSeries(await read('unitSeries', ofUnits)),
      classTotals: decodeSeries(await read('classTotals', `SELECT * FROM class_totals WHERE ${inRun}`)),
      disconnections: decodeDisconnections(await read('disconnections', `SELECT * FROM disconnections WHERE ${inRun}`)),
    });
  });
}

/** Committed at once and apart from the job's result, so that the run is not locked meanwhile. */
export function storeSections(pool: pg.Pool, runNumber: number, sections: readonly StoredSection[]): Promise<void> {
  return withClient(pool, (client) =>
    copyIn(client, 'sections (run_number, sha256, data)', encodeSections(runNumber, sections)),
  );
}
