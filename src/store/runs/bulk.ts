import pg from 'pg';
import type { RunOutline, RunTable } from '../../domain/run.js';
import { Settlement } from '../../domain/settlement.js';
import type { Connections } from '../postgres/connections.js';
import { copyOut } from '../postgres/connections.js';
import { decodeDisconnections, decodeSeries } from './bulk-rows.js';

/** Reads the tables that are named; of the series, only those of the outline's BM Units. */
export function loadSettlement(db: Connections, outline: RunOutline, tables: readonly RunTable[]): Promise<Settlement> {
  const inRun = `run_number = ${pg.escapeLiteral(String(outline.details.runNumber))}`;
  const unitIds = `ARRAY[${outline.bmUnits.map(({ id }) => pg.escapeLiteral(id)).join()}]::text[]`;
  // OFFSET 0 keeps to one index look-up for each unit. A new run has no statistics, so the planner would read it all.
  const ofUnits = `SELECT s.* FROM unnest(${unitIds}) id,
    LATERAL (SELECT * FROM unit_series WHERE ${inRun} AND bm_unit_id = id OFFSET 0) s`;
  return db.plainTransaction(async (client) => {
    const read = (table: RunTable, query: string) => (tables.includes(table) ? copyOut(client, query) : undefined);
    return new Settlement(outline, {
      unitSeries: decodeSeries(await read('unitSeries', ofUnits)),
      classTotals: decodeSeries(await read('classTotals', `SELECT * FROM class_totals WHERE ${inRun}`)),
      disconnections: decodeDisconnections(await read('disconnections', `SELECT * FROM disconnections WHERE ${inRun}`)),
    });
  });
}
