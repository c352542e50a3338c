import type { RunOutline, RunTable } from '../domain/run.js';
import { Settlement } from '../domain/settlement.js';
import { decodeDisconnections, decodeSeries } from './copy-format.js';

/** As much of a stored run as one piece of work needs. Its tables are still COPY's bytes, for a thread to decode. */
export interface RunSlice {
  readonly outline: RunOutline;
  readonly tables: { readonly [Table in RunTable]?: Uint8Array<ArrayBuffer> };
}

export function settlementOf({ outline, tables }: RunSlice): Settlement {
  return new Settlement(outline, {
    unitSeries: decodeSeries(tables.unitSeries),
    classTotals: decodeSeries(tables.classTotals),
    disconnections: decodeDisconnections(tables.disconnections),
  });
}
